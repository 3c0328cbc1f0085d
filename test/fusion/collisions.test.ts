import mysql2 from 'mysql2/promise';
import { expect, onTestFinished, test } from 'vitest';
import { builtInHandlers } from '../../src/engine.js';
import { useDatabase } from '../support/database.js';

const database = useDatabase();
const keys = builtInHandlers
  .map(({ command }) => command)
  .filter((key) => key !== 'USE WORKSPACE' && key !== 'USE CLUSTER');

/** After these, the second word of a server statement is a name that the user chose. */
const VERBS_BEFORE_A_NAME = /^(USE|CALL|EXECUTE|HELP|KILL|TRUNCATE|SET|UPDATE|INSERT|DELETE|DESCRIBE|DESC|EXPLAIN) /;

test('every key but the two of USE has two words or more, and a verb that no name follows', () => {
  expect(keys.filter((key) => !key.includes(' ') || VERBS_BEFORE_A_NAME.test(key))).toEqual([]);
});

test('every key but the two of USE is a syntax error on the server, alone or with an argument', async () => {
  const connection = await mysql2.createConnection(database.options);
  onTestFinished(() => connection.end());
  const understood = [];
  for (const sql of keys.flatMap((key) => [key, `${key} x`, `${key} 'x'`])) {
    const outcome = await connection.query(sql).catch((error) => error.code);
    if (outcome !== 'ER_PARSE_ERROR') understood.push(sql);
  }
  expect(understood).toEqual([]);
});
