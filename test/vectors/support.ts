import mysql2 from 'mysql2/promise';
import { afterAll, afterEach, beforeAll } from 'vitest';
import { openVectorStore } from '../../src/vectors.js';
import { useDatabase } from '../support/database.js';
import { startStandIn } from './stand-in.js';

/** A store on plain mysql2 behind the stand-in, and `direct` for SQL that reaches MariaDB as it is. */
export function useStore() {
  const database = useDatabase();
  let count = 0;
  const context = {
    database,
    direct: async (sql, values) => (await context.admin.query(sql, values))[0],
    newIndex: (settings, store = context.store) =>
      store.createIndex({ name: `n${count++}`, dimension: 2, ...settings }),
    /** The statements that some work sends. */
    async sentBy(work) {
      context.standIn.queries.length = 0;
      await work();
      return [...context.standIn.queries];
    },
  };
  beforeAll(async () => {
    context.standIn = await startStandIn(database.url);
    context.admin = await mysql2.createConnection(database.url);
    context.connection = await mysql2.createConnection(context.standIn.url);
    context.store = await openVectorStore(context.connection);
  });
  afterEach(() => {
    context.standIn.intercept = undefined;
  });
  afterAll(async () => {
    await Promise.all([context.admin.end(), context.connection.end()]);
    await context.standIn.close();
  });
  return context;
}

export const REFUSAL = "SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'The disk is full'";

export const idsOf = (matches) => matches.map(({ id }) => id);
export const numbered = (length, more = {}) =>
  Array.from({ length }, (_, at) => ({ id: `r${at}`, values: [1, at], ...more }));
