import type { Connection, FieldPacket, ResultSetHeader } from 'mysql2';
import type { Value } from '../output/formatter.js';
import { keepServerText, serverValue } from './values.js';

/** Receives a statement's reply as it arrives. */
export interface ReplySink {
  /** Starts a result set. */
  columns(names: string[]): void;
  /** A promise asks for no more rows until it resolves. */
  rows(rows: Value[][]): Promise<void> | undefined;
  ok(header: ResultSetHeader): void;
}

/** Runs one statement and hands on its rows a socket chunk at a time. It never settles if the connection is lost. */
export function streamReply(connection: Connection, sql: string, sink: ReplySink): Promise<void> {
  return new Promise((resolve, reject) => {
    let fields: FieldPacket[] | undefined;
    let batch: unknown[][] = [];

    function flush(): void {
      if (batch.length === 0) return;
      const rows = batch;
      batch = [];
      try {
        const drained = sink.rows(rows.map((row) => row.map((cell, index) => serverValue(cell, fields?.[index]))));
        if (!drained) return;
        connection.pause();
        drained.then(() => connection.resume());
      } catch (error) {
        reject(error);
      }
    }

    connection
      .query({ sql, rowsAsArray: true, typeCast: keepServerText })
      .on('fields', (next?: FieldPacket[] | FieldPacket) => {
        flush();
        fields = next as FieldPacket[] | undefined;
        if (fields) sink.columns(fields.map((field) => field.name));
      })
      .on('result', (row: unknown) => {
        if (!Array.isArray(row)) sink.ok(row as ResultSetHeader);
        else if (batch.push(row) === 1) queueMicrotask(flush);
      })
      .on('error', (error) => {
        flush();
        reject(error);
      })
      .on('end', () => {
        flush();
        resolve();
      });
  });
}
