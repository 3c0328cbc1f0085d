import type { RecordBatch } from 'apache-arrow';
import { ArrowReader } from '../../decoder/arrow/arrow-reader.js';
import type { ArrowLibrary, WireColumn } from '../../decoder/arrow/column-types.js';
import { BATCH_BYTES } from '../../decoder/arrow/growing-buffer.js';
import type { Kernel } from '../../decoder/kernel.js';
import { COLLATION } from '../../wire/constants.js';
import { extendedTypeOf } from '../extended-types.js';
import { decodeText, isJson, isUnsigned, rowFormat } from './column-readers.js';
import { type Connection, type Field, isExecute, type Packet, type State, type Statement } from './internals.js';
import { delegate, readAheadLimit, skipRows } from './row-states.js';

/** Wide results get larger batches, so that each column's buffer is not tiny. */
const BATCH_BYTES_PER_COLUMN = 8192;

const UTF8_ENCODINGS = ['utf8', 'cesu8', 'ascii', 'binary'];

function describe(connection: Connection, field: Field, sample: Packet): WireColumn {
  const { name, columnType: type, columnLength: length, decimals, encoding } = field;
  const extended = extendedTypeOf(connection, field);
  let content: WireColumn['content'] = field.characterSet === COLLATION.BINARY ? 'bytes' : 'text';
  if (isJson(field)) content = 'json';
  if (typeof extended === 'object') content = extended;
  const decode = UTF8_ENCODINGS.includes(encoding) ? undefined : (cell: Buffer) => decodeText(sample, cell, encoding);
  return { name, type, unsigned: isUnsigned(field), length, decimals, content, decodeText: decode };
}

/** The state in which a statement reads one result as Arrow: a table for a callback, else a batch at a time. */
export function arrowState(arrow: ArrowLibrary, kernel: Kernel, statement: Statement, connection: Connection): State {
  const batches: RecordBatch[] = [];
  const batchBytes = Math.max(BATCH_BYTES, BATCH_BYTES_PER_COLUMN * statement._currentFields.length);
  let reader: ArrowReader | undefined;

  function read(packet: Packet): void {
    const fields = statement._currentFields;
    reader ??= new ArrowReader(
      arrow,
      kernel,
      rowFormat(fields, isExecute(statement)),
      fields.map((field) => describe(connection, field, packet)),
    );
    if (!packet.isEOF()) {
      const rowsBefore = reader.rowCount;
      // Keep batches the same size, because each one's buffers are sized from the previous batch.
      const batchEnd = Math.max(packet.end, packet.start + batchBytes - reader.pendingBytes);
      const end = reader.read(packet, Math.min(batchEnd, readAheadLimit(connection, packet)));
      skipRows(connection, packet, end, reader.rowCount - rowsBefore);
      if (reader.pendingBytes >= batchBytes) batches.push(reader.takeBatch());
      return;
    }
    // A result without rows still gives one batch, to carry the schema.
    if (reader.pendingBytes > 0 || reader.rowCount === 0) batches.push(reader.takeBatch());
    if (statement.onResult) statement._rows[statement._resultIndex] = new arrow.Table(reader.schema, batches);
  }

  const state: State = (packet) => {
    try {
      if (!statement._failed()) read(packet);
    } catch (error) {
      statement._rowError = error;
    }
    if (!statement.onResult && batches.length > 0) statement.emit('result', batches.pop(), statement._resultIndex);
    return packet.isEOF() ? delegate(statement, packet, connection, state) : state;
  };
  state.copiesRows = Boolean(statement.onResult);
  return state;
}
