import type { Connection, FieldPacket, ResultSetHeader } from 'mysql2';
import { nameBytes, queryBytes, type ReplyEnding } from '../../../driver/mysql2/byte-query.js';
import type { Connection as Internals } from '../../../driver/mysql2/internals.js';
import { shiftRows } from '../../../driver/mysql2/raw-query.js';
import type { TimeShift } from '../../../wire/row-times.js';
import type { Value } from '../../output/formatter.js';
import type { ByteText, SessionCharset } from './charsets.js';
import { keepServerBytes, keepServerText, serverBytes, serverValue } from './values.js';

/** Receives a statement's reply as it arrives. */
export interface ReplySink {
  /** Whether it wants names and cells as the server's own bytes, one character for each. */
  readonly takesBytes: boolean;
  /** Starts a result set. */
  columns(names: string[]): void;
  /** A promise asks for no more rows until it resolves. */
  rows(rows: Value[][]): Promise<void> | undefined;
  ok(header: ResultSetHeader): void;
  /** Set at the end, for the last result. */
  warningCount: number;
}

/** Runs one statement and hands on its rows a socket chunk at a time. It never settles if the connection is lost. */
export function streamReply(
  connection: Connection,
  { bytes, shift }: { bytes: ByteText; shift: TimeShift | undefined },
  resultCharset: SessionCharset,
  sink: ReplySink,
): Promise<void> {
  return new Promise((resolve, reject) => {
    const [typeCast, valueFor] = sink.takesBytes ? [keepServerBytes, serverBytes] : [keepServerText, serverValue];
    const ending: ReplyEnding = {};
    let fields: FieldPacket[] | undefined;
    let batch: unknown[][] = [];

    function nameOf(field: FieldPacket): string {
      const name = nameBytes(field).toString('latin1');
      return sink.takesBytes ? name : resultCharset.decode(name);
    }

    function flush(): void {
      if (batch.length === 0) return;
      const rows = batch;
      batch = [];
      try {
        const drained = sink.rows(rows.map((row) => row.map((cell, index) => valueFor(cell, fields?.[index]))));
        if (!drained) return;
        connection.pause();
        drained.then(() => connection.resume());
      } catch (error) {
        reject(error);
      }
    }

    const query = queryBytes(connection as unknown as Internals, bytes, { rowsAsArray: true, typeCast }, ending);
    if (shift) shiftRows(query, shift);
    query
      .on('fields', (next?: FieldPacket[]) => {
        flush();
        fields = next;
        if (fields) sink.columns(fields.map(nameOf));
      })
      .on('result', (row: unknown[] | ResultSetHeader) => {
        if (!Array.isArray(row)) {
          ending.warnings = row.warningStatus;
          sink.ok(row);
        } else if (batch.push(row) === 1) queueMicrotask(flush);
      })
      .on('error', (error: Error & { sqlState?: string }) => {
        flush();
        const { errorMessage } = ending;
        if (errorMessage && error.sqlState) error.message = resultCharset.decode(errorMessage.toString('latin1'));
        reject(error);
      })
      .on('end', () => {
        flush();
        sink.warningCount = ending.warnings ?? 0;
        resolve();
      });
  });
}
