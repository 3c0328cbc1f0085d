import { ByteWriter } from '../wire/byte-writer.js';
import { encodeColumnDefinition } from '../wire/column-definition.js';
import { STATUS } from '../wire/constants.js';
import { encodeEof, encodeOk } from '../wire/status-packets.js';
import { plainRows } from './plain-rows.js';
import type { ReplyEvent, ReplyHeader, ReplyRow } from './reply-reader.js';
import { planColumns, type WireColumn } from './wire-columns.js';
import { encodeBinaryRow, encodeTextRow } from './wire-rows.js';

export interface ReplyShape {
  binary: boolean;
  /** The server status of the last packet. */
  status: number;
  /** A CALL ends with an OK packet after its result sets. */
  endsWithOk: boolean;
}

/** How much JSON is held back at the start of a result set, to learn about its columns. */
const SAMPLE_SIZE = 256 * 1024;

/** Turns one reply into MySQL payloads. The last is written only once the reply is known to be whole. */
export async function* encodeReply(reply: AsyncIterable<ReplyEvent[]>, shape: ReplyShape): AsyncGenerator<Buffer[]> {
  const { status } = shape;
  const payloads: Buffer[] = [];
  let current: ResultSetEncoder | undefined;
  let counts = {};
  for await (const events of reply) {
    for (const event of events) {
      if (event.kind === 'row') current?.add(event);
      else if (event.kind === 'encoded') for (const payload of event.payloads) payloads.push(payload);
      else if (event.kind === 'counts') counts = { affectedRows: event.rowsAffected, insertId: event.lastInsertId };
      else {
        current?.end(status | STATUS.MORE_RESULTS);
        current = new ResultSetEncoder(event, shape, payloads);
      }
    }
    if (payloads.length > 0) yield payloads.splice(0);
  }
  current?.end(shape.endsWithOk ? status | STATUS.MORE_RESULTS : status);
  if (shape.endsWithOk || !current) payloads.push(encodeOk({ ...counts, status }));
  yield payloads;
}

class ResultSetEncoder {
  readonly #header: ReplyHeader;
  readonly #shape: ReplyShape;
  readonly #output: Buffer[];
  readonly #sample: ReplyRow[] = [];
  #sampleSize = 0;
  #columns: WireColumn[] | undefined;

  constructor(header: ReplyHeader, shape: ReplyShape, output: Buffer[]) {
    this.#header = header;
    this.#shape = shape;
    this.#output = output;
  }

  add(row: ReplyRow): void {
    if (this.#columns) {
      this.#output.push((this.#shape.binary ? encodeBinaryRow : encodeTextRow)(row, this.#columns));
      return;
    }
    this.#sample.push(row);
    this.#sampleSize += row.sources.reduce((size, source) => size + source.length + 1, 0);
    if (this.#sampleSize >= SAMPLE_SIZE) this.#begin(false);
  }

  end(status: number): void {
    if (!this.#columns) this.#begin(true);
    this.#output.push(encodeEof({ status }));
  }

  #begin(isWholeResult: boolean): void {
    const rows = this.#sample.splice(0);
    this.#columns = planColumns(this.#header.columns, { rows, isWholeResult });
    if (!isWholeResult && !this.#shape.binary) this.#header.shortcut = plainRows(this.#columns);
    this.#output.push(new ByteWriter().lengthEncodedInt(this.#columns.length).toBuffer());
    for (const column of this.#columns) this.#output.push(encodeColumnDefinition(column));
    this.#output.push(encodeEof({ status: this.#shape.status }));
    for (const row of rows) this.add(row);
  }
}
