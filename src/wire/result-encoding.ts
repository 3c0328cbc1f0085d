import { ByteWriter } from './byte-writer.js';
import { encodeColumnDefinition } from './column-definition.js';
import { type CellOptions, type ColumnEncoder, type ColumnType, columnEncoder } from './column-types.js';
import { MARKER, NULL_CELL } from './constants.js';
import { type Ending, encodeEof, encodeOk } from './status-packets.js';

export interface EncodableResult {
  readonly columns: readonly { readonly name: string; readonly type: ColumnType }[];
  readonly rows: readonly (readonly unknown[])[];
}

export interface EncodingOptions extends Ending, CellOptions {
  /** Rows as a prepared statement returns them. */
  binary?: boolean;
  deprecateEof?: boolean;
  mariadbMetadata?: boolean;
}

/** The null bitmap of a binary row leaves its first two bits unused. */
const NULL_BITMAP_OFFSET = 2;

/** The payloads, without headers, of a server's reply. A result without columns is an OK packet, like no result. */
export function encodeResult(result: EncodableResult | undefined, options: EncodingOptions = {}): Buffer[] {
  const ending = { status: options.status, warnings: options.warnings };
  if (!result?.columns.length) return [encodeOk(ending)];

  const payloads = [new ByteWriter().lengthEncodedInt(result.columns.length).toBuffer()];
  const encoders = result.columns.map(({ name, type }, index) => {
    const cells = result.rows.map((row) => row[index]);
    const encoder = columnEncoder(type, cells, options);
    const definition = { ...encoder.definition, name: options.textEncoding?.encode(name) ?? name };
    payloads.push(encodeColumnDefinition(definition, options.mariadbMetadata));
    return encoder;
  });
  if (!options.deprecateEof) payloads.push(encodeEof(ending));

  const encodeRow = options.binary ? encodeBinaryRow : encodeTextRow;
  for (const row of result.rows) payloads.push(encodeRow(row, encoders));
  payloads.push(options.deprecateEof ? encodeOk(ending, MARKER.EOF) : encodeEof(ending));
  return payloads;
}

function encodeTextRow(row: readonly unknown[], encoders: readonly ColumnEncoder[]): Buffer {
  const writer = new ByteWriter();
  for (const [index, encoder] of encoders.entries()) {
    const cell = row[index] ?? null;
    if (cell === null) writer.uint(NULL_CELL, 1);
    else writer.lengthEncoded(encoder.text(cell));
  }
  return writer.toBuffer();
}

function encodeBinaryRow(row: readonly unknown[], encoders: readonly ColumnEncoder[]): Buffer {
  const nulls = Buffer.alloc(Math.ceil((encoders.length + NULL_BITMAP_OFFSET) / 8));
  const writer = new ByteWriter().uint(MARKER.OK, 1).zeros(nulls.length);
  for (const [index, encoder] of encoders.entries()) {
    const cell = row[index] ?? null;
    const bit = index + NULL_BITMAP_OFFSET;
    if (cell === null) nulls[bit >> 3] = nulls.readUInt8(bit >> 3) | (1 << (bit & 7));
    else if (encoder.binary) encoder.binary(writer, cell);
    else writer.lengthEncoded(encoder.text(cell));
  }
  const payload = writer.toBuffer();
  payload.set(nulls, 1);
  return payload;
}
