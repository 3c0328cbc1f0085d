import type { FieldPacket } from 'mysql2';
import mysql2 from '#mysql2';

const BINARY_CHARACTER_SET = 63;
const NOT_NULL_FLAG = 1;

const NUMBER_TYPES = /^(\w*INT|FLOAT|DOUBLE)$/;
const BYTE_TYPES = /(BLOB|BINARY)$/;

/** The wire's names that are not the SQL ones. A pair is the name for text and the name for bytes. */
const SQL_NAMES: Record<string, string | [string, string]> = {
  TINY: 'TINYINT',
  SHORT: 'SMALLINT',
  INT24: 'MEDIUMINT',
  LONG: 'INT',
  LONGLONG: 'BIGINT',
  NEWDECIMAL: 'DECIMAL',
  ENUM: 'VARCHAR',
  SET: 'VARCHAR',
  GEOMETRY: 'LONGBLOB',
  STRING: ['CHAR', 'BINARY'],
  VAR_STRING: ['VARCHAR', 'VARBINARY'],
  TINY_BLOB: ['TINYTEXT', 'TINYBLOB'],
  BLOB: ['TEXT', 'BLOB'],
  MEDIUM_BLOB: ['MEDIUMTEXT', 'MEDIUMBLOB'],
  LONG_BLOB: ['LONGTEXT', 'LONGBLOB'],
};

export interface Column {
  name: string;
  dataType: string;
  nullable: boolean;
}

/** As the service does, this leaves out lengths and whether an integer is unsigned. */
export function describeColumn(field: FieldPacket): Column {
  return { name: field.name, dataType: dataTypeOf(field), nullable: (Number(field.flags) & NOT_NULL_FLAG) === 0 };
}

function dataTypeOf(field: FieldPacket): string {
  if (field.extendedFormat === 'json') return 'JSON';
  const wireName = String(Reflect.get(mysql2.Types, field.columnType ?? 0));
  const name = SQL_NAMES[wireName] ?? wireName;
  return typeof name === 'string' ? name : name[field.characterSet === BINARY_CHARACTER_SET ? 1 : 0];
}

/** JSON text built from the server's own bytes, so that no digit is lost. */
export function cellJson(cell: Buffer | null, dataType: string): string {
  if (cell === null) return 'null';
  if (dataType === 'BIT')
    return `"${Buffer.concat([Buffer.alloc(8), cell])
      .subarray(-8)
      .toString('base64')}"`;
  if (BYTE_TYPES.test(dataType)) return `"${cell.toString('base64')}"`;
  const text = cell.toString();
  // ZEROFILL pads with zeros, which JSON does not allow.
  if (NUMBER_TYPES.test(dataType)) return text.replace(/^0+(?=\d)/, '');
  return dataType === 'JSON' ? text : JSON.stringify(text);
}
