import { ByteWriter } from '../wire/byte-writer.js';
import { encodeColumnDefinition } from '../wire/column-definition.js';
import { STATUS, TYPE } from '../wire/constants.js';
import { encodeEof, encodeOk } from '../wire/status-packets.js';
import { decodePlainRows } from './plain-payloads.js';
import type { ReplyEvent, ReplyHeader, ReplyRow } from './reply-reader.js';
import { assumedColumns, cellText, planColumns, type WireColumn } from './wire-columns.js';
import { encodeBinaryRow, encodeTextRow } from './wire-rows.js';

export interface ReplyShape {
  binary: boolean;
  /** The server status of the last packet. */
  status: number;
  /** A CALL ends with an OK packet after its result sets. */
  endsWithOk: boolean;
}

/** How much text is held back at the start of a result set, to learn about its columns. */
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
      else if (event.kind === 'encoded') current?.addEncoded(event.payloads);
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
  /** The columns that only the sample showed to be JSON. A shortcut has taken the quotes off their strings. */
  #unquoted: number[] = [];
  #takesEncoded = false;

  constructor(header: ReplyHeader, shape: ReplyShape, output: Buffer[]) {
    this.#header = header;
    this.#shape = shape;
    this.#output = output;
  }

  add(row: ReplyRow): void {
    if (this.#columns) {
      const { payload } = row;
      const encode = this.#shape.binary ? encodeBinaryRow : encodeTextRow;
      if (payload)
        for (const index of this.#unquoted) row.sources = row.sources.with(index, JSON.stringify(row.values[index]));
      this.#output.push(payload && this.#takesEncoded ? payload : encode(row, this.#columns));
      return;
    }
    this.#sample.push(row);
    for (let index = 0; index < row.values.length; index++) this.#sampleSize += cellText(row, index).length + 1;
    if (this.#sampleSize >= SAMPLE_SIZE) this.#begin(false);
  }

  addEncoded(payloads: Buffer[]): void {
    if (this.#takesEncoded) for (const payload of payloads) this.#output.push(payload);
    else for (const row of decodePlainRows(payloads)) this.add(row);
  }

  end(status: number): void {
    if (!this.#columns) this.#begin(true);
    this.#output.push(encodeEof({ status }));
  }

  #begin(isWholeResult: boolean): void {
    const rows = this.#sample.splice(0);
    this.#columns = planColumns(this.#header.columns, { rows, isWholeResult });
    const assumed = assumedColumns(this.#header.columns);
    this.#unquoted = this.#columns.flatMap(({ type }, index) =>
      type === TYPE.JSON && assumed[index]?.type !== type ? index : [],
    );
    this.#takesEncoded = !this.#shape.binary && this.#unquoted.length === 0;
    this.#output.push(new ByteWriter().lengthEncodedInt(this.#columns.length).toBuffer());
    for (const column of this.#columns) this.#output.push(encodeColumnDefinition(column));
    this.#output.push(encodeEof({ status: this.#shape.status }));
    for (const row of rows) this.add(row);
  }
}
