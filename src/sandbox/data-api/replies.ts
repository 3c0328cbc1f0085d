import type { ServerResponse } from 'node:http';
import type { Connection, FieldPacket, ResultSetHeader } from 'mysql2';
import { type Column, cellJson, describeColumn } from './json-cells.js';
import { isDatabaseError } from './refusal.js';

export type Reply = (connection: Connection, sql: string, response: ServerResponse) => Promise<void>;

type Row = (Buffer | null)[];

const JSON_HEADERS = { 'content-type': 'application/json' };
const WRITE_SIZE = 32_768;
const LOST_CONNECTION = 2013;

interface Observer {
  onColumns?(columns: Column[]): void;
  onRow?(row: Row): void;
  onOk?(header: ResultSetHeader): void;
}

function observe(connection: Connection, sql: string, observer: Observer): Promise<void> {
  return new Promise((resolve, reject) => {
    connection.once('error', reject);
    connection.once('end', () => reject(new Error('The database closed the connection.')));
    connection
      .query({ sql, rowsAsArray: true, typeCast: false })
      .on('fields', (fields?: FieldPacket[]) => fields && observer.onColumns?.(fields.map(describeColumn)))
      .on('result', (row: unknown) =>
        Array.isArray(row) ? observer.onRow?.(row) : observer.onOk?.(row as ResultSetHeader),
      )
      .on('error', reject)
      .on('end', resolve);
  });
}

export const replyToExec: Reply = async (connection, sql, response) => {
  let counts = '"lastInsertId":0,"rowsAffected":0';
  await observe(connection, sql, {
    onOk({ insertId, affectedRows }) {
      // mysql2 reads the ID as signed.
      counts = `"lastInsertId":${BigInt.asUintN(64, BigInt(insertId))},"rowsAffected":${affectedRows}`;
    },
  });
  response.writeHead(200, JSON_HEADERS).end(`{${counts}}`);
};

interface Shape {
  opening(columns: Column[]): string;
  row(cells: string[], columns: Column[]): string;
}

/** Streams the rows. Once a result set has begun, a failure can only be reported inside the 200 reply. */
function replyWithRows(shape: Shape): Reply {
  return async (connection, sql, response) => {
    let unsent = '{"results":[';
    let columns: Column[] | undefined;
    let separator = '';
    let failure = '';
    response.on('drain', () => connection.resume());
    try {
      await observe(connection, sql, {
        onColumns(next) {
          if (!columns) response.writeHead(200, JSON_HEADERS);
          unsent += `${columns ? ']},' : ''}{${shape.opening(next)}"rows":[`;
          columns = next;
          separator = '';
        },
        onRow(row) {
          const known = columns ?? [];
          const cells = known.map(({ dataType }, index) => cellJson(row[index] ?? null, dataType));
          unsent += separator + shape.row(cells, known);
          separator = ',';
          if (unsent.length < WRITE_SIZE) return;
          if (!response.write(unsent)) connection.pause();
          unsent = '';
        },
      });
    } catch (error) {
      if (!columns) throw error;
      const code = isDatabaseError(error) ? error.errno : LOST_CONNECTION;
      failure = `,"error":${JSON.stringify({ code, message: (error as Error).message })}`;
    }
    if (!columns) response.writeHead(200, JSON_HEADERS);
    response.end(`${unsent}${columns ? ']}' : ''}]${failure}}`);
  };
}

export const replyWithTuples = replyWithRows({
  opening: (columns) => `"columns":${JSON.stringify(columns)},`,
  row: (cells) => `[${cells.join(',')}]`,
});

export const replyWithObjects = replyWithRows({
  opening: () => '',
  row: (cells, columns) => `{${columns.map(({ name }, index) => `${JSON.stringify(name)}:${cells[index]}`).join(',')}}`,
});
