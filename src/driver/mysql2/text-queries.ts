// The driver's internal queries, which must ignore the program's `queryFormat` and row options.
import type { SqlSession, TextRow } from '../../session/sql-session.js';
import type { HeldStatement } from './held-statement.js';
import { type Connection, core, type TypeCast } from './internals.js';

const asText: TypeCast = (field) => field.string();
const AS_TEXT = { typeCast: asText, resultsType: 'arrays', rowsAsArray: true, nestTables: false };

const textRows = (reply: unknown): TextRow[] => (Array.isArray(reply) ? reply.map((row) => Object.values(row)) : []);

function sessionOn(connection: Connection, rows: SqlSession['rows']): SqlSession {
  return { rows, status: () => connection.serverStatus, link: () => connection.stream };
}

/** Its queries take their turn in the connection's queue. */
export function queuedSession(connection: Connection): SqlSession {
  return sessionOn(
    connection,
    (sql) =>
      new Promise((resolve, reject) => {
        const settle = (error: Error | null, reply: unknown): void =>
          error ? reject(error) : resolve(textRows(reply));
        connection.addCommand(core.createQuery({ sql, ...AS_TEXT }, settle));
      }),
  );
}

/** Its queries run ahead of the queue, as steps of the held statement. */
export function heldSession(held: HeldStatement): SqlSession {
  return sessionOn(held.connection, async (sql) => textRows((await held.run({ sql, ...AS_TEXT }))[0]));
}
