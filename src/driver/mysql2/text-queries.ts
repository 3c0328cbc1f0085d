// The driver's own questions, which the program's queryFormat and row options must not touch.
import type { SqlSession, TextRow } from '../../session/sql-session.js';
import type { HeldStatement } from './held-statement.js';
import { type Connection, core, type Statement, type TypeCast } from './internals.js';

const asText: TypeCast = (field) => field.string();

const textRows = (reply: unknown): TextRow[] => (Array.isArray(reply) ? reply.map((row) => Object.values(row)) : []);

function sessionOn(connection: Connection, rows: SqlSession['rows']): SqlSession {
  return { rows, status: () => connection.serverStatus };
}

/** Its queries take their turn in the connection's queue. */
export function queuedSession(connection: Connection): SqlSession {
  const shape = { typeCast: asText, resultsType: 'arrays', rowsAsArray: true, nestTables: false };
  return sessionOn(
    connection,
    (sql) =>
      new Promise((resolve, reject) => {
        const settle = (error: Error | null, reply: unknown): void =>
          error ? reject(error) : resolve(textRows(reply));
        connection.addCommand(core.createQuery({ sql, ...shape }, settle));
      }),
  );
}

/** Its queries run ahead of the queue, as steps of the held statement. */
export function heldSession(held: HeldStatement): SqlSession {
  const { connection } = held;
  return sessionOn(connection, async (sql) => {
    const { stream } = connection;
    // The query takes its options from the connection when it is sent, and uses them when its reply comes.
    const readAsText = (): void => {
      const query = connection._command as Statement | undefined;
      if (query?.sql === sql) query.options.typeCast = asText;
    };
    stream.prependListener('data', readAsText);
    try {
      return textRows((await withoutQueryFormat(connection, () => held.query(sql)))[0]);
    } finally {
      stream.off('data', readAsText);
    }
  });
}

/** Only for the synchronous part of `start`, so that no query of the program's is formatted meanwhile. */
function withoutQueryFormat<Result>({ config }: Connection, start: () => Result): Result {
  const { queryFormat } = config;
  config.queryFormat = undefined;
  try {
    return start();
  } finally {
    config.queryFormat = queryFormat;
  }
}
