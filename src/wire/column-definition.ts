import { ByteReader } from './byte-reader.js';
import { ByteWriter } from './byte-writer.js';
import { TYPE } from './constants.js';

export interface ColumnDefinition {
  name: string | Uint8Array;
  type: number;
  characterSet: number;
  /** The greatest length of a value in bytes. */
  length: number;
  flags?: number;
  decimals?: number;
  schema?: string;
  table?: string;
  /** Bytes after the fixed fields, where SingleStore describes a VECTOR or BSON column. */
  extension?: Uint8Array;
}

const FIXED_FIELDS_LENGTH = 12;

/** `mariadbMetadata` says that the connection has MariaDB's extended metadata, which adds a field to every column. */
export function encodeColumnDefinition(column: ColumnDefinition, mariadbMetadata = false): Buffer {
  const { name, schema = '', table = '', extension = new Uint8Array() } = column;
  const writer = new ByteWriter();
  for (const text of ['def', schema, table, table, name, name]) writer.lengthEncoded(text);
  if (mariadbMetadata) writer.lengthEncoded('');
  return writer
    .lengthEncodedInt(FIXED_FIELDS_LENGTH + extension.length)
    .uint(column.characterSet, 2)
    .uint(column.length, 4)
    .uint(column.type, 1)
    .uint(column.flags ?? 0, 2)
    .uint(column.decimals ?? 0, 1)
    .zeros(2)
    .bytes(extension)
    .toBuffer();
}

export interface DecodedColumn extends Required<ColumnDefinition> {
  name: Buffer;
  /** MariaDB sends JSON as text, and says so only in its extended metadata. */
  isJson: boolean;
}

const MARIADB_JSON_FORMAT = '\x01\x04json';

export function decodeColumnDefinition(payload: Buffer, mariadbMetadata = false): DecodedColumn {
  const reader = new ByteReader(payload);
  reader.lengthEncoded();
  const schema = reader.lengthEncoded().toString();
  const table = reader.lengthEncoded().toString();
  reader.lengthEncoded();
  const name = reader.lengthEncoded();
  reader.lengthEncoded();
  const isMariadbJson = mariadbMetadata && reader.lengthEncoded().includes(MARIADB_JSON_FORMAT);
  const fields = new ByteReader(reader.lengthEncoded());
  const column = {
    characterSet: fields.uint(2),
    length: fields.uint(4),
    type: fields.uint(1),
    flags: fields.uint(2),
    decimals: fields.uint(1),
    extension: fields.skip(2).rest(),
  };
  return { schema, table, name, ...column, isJson: isMariadbJson || column.type === TYPE.JSON };
}
