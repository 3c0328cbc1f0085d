// Statements whose packets we read or change before mysql2 sees them.
import { malformedPacket } from '../../wire/byte-reader.js';
import { COLLATION } from '../../wire/constants.js';
import { HEADER_SIZE, MAX_PACKET_SIZE } from '../../wire/framing.js';
import { ReplyTracker } from '../../wire/reply-tracker.js';
import { firstRowSet, ResultCollector, type RowLimit, type RowSet } from '../../wire/result-collector.js';
import { shiftTimes, type TimeShift } from '../../wire/row-times.js';
import { inCharset } from './byte-query.js';
import {
  type Command,
  type Connection,
  core,
  isExecute,
  type Packet,
  type State,
  type Statement,
} from './internals.js';
import { takeOver } from './queue.js';

/**
 * Sends `sql` in UTF-8 and returns undecoded rows. mysql2 sees the reply only if it is an error, so it does not notice
 * when the statement changes the character set.
 */
export function rawQuery(
  connection: Connection,
  sql: string,
  limit: RowLimit | undefined,
  settle: (error: Error | null, rows: RowSet, fields: unknown) => void,
): Command {
  const query = Object.assign(core.createQuery({ sql: '' }, settle), { sql });
  const tracker = new ReplyTracker('results', false);
  const format = { mariadbMetadata: connection._mariadbExtendedMetadata, deprecateEof: false };
  const collector = new ResultCollector(format, limit);
  const read: State = ({ buffer, offset, end }) => {
    // The socket's buffer is used again for the next read.
    const payload = Buffer.from(buffer.subarray(offset, end));
    const kind = tracker.accept(payload, payload.length);
    if (kind === 'file-request') throw malformedPacket('it asks for a file');
    collector.add(kind, payload);
    if (!tracker.done) return read;
    connection.serverStatus = tracker.status ?? connection.serverStatus;
    process.nextTick(settle, null, firstRowSet(collector.results));
    return null;
  };
  const { start } = query;
  takeOver(query, (packet) => {
    const next = inCharset(connection, COLLATION.UTF8MB4, () => start.call(query, packet, connection));
    return next === query.resultsetHeader ? read : next;
  });
  return query;
}

/** Over the Data API: makes the statement under way fail at once. */
export function abandonRequest(connection: Connection): void {
  connection.stream.emit('abandon');
}

/** Rewrites the times in the rows of the statement's results from here on, or stops doing so. */
export function shiftRows(statement: Statement, shift: TimeShift | undefined): void {
  statement.wrapRows = shift && ((rows) => shifting(statement, rows, shift));
}

function shifting(statement: Statement, rows: State, shift: TimeShift): State {
  const columns = statement._currentFields.map(({ columnType: type, schema }) => ({ type, schema }));
  const shifted = (packet: Packet): Packet => {
    const row = shiftTimes(packet.buffer.subarray(packet.offset, packet.end), columns, isExecute(statement), shift);
    const buffer = Buffer.concat([Buffer.alloc(HEADER_SIZE), row]);
    buffer.writeUIntLE(Math.min(row.length, MAX_PACKET_SIZE), 0, 3);
    return Object.assign(packet.clone(), { buffer, start: 0, offset: HEADER_SIZE, end: buffer.length });
  };
  const state: State = (packet, connection) => {
    const next = rows.call(statement, packet.isEOF() ? packet : shifted(packet), connection);
    return next === rows ? state : next;
  };
  return state;
}
