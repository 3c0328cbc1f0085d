import { ByteReader, malformedPacket, ownCopy } from './byte-reader.js';
import { TYPE } from './constants.js';

/** In COM_STMT_EXECUTE the parameters follow the command, the statement's id, the flags and a count that is always 1. */
const PARAMETERS_OFFSET = 10;
const UNSIGNED = 0x80;
const BLOB_TYPES: number[] = [TYPE.TINY_BLOB, TYPE.MEDIUM_BLOB, TYPE.LONG_BLOB, TYPE.BLOB];

export interface Parameter {
  /** One of TYPE. */
  type: number;
  /** 64-bit integers are bigints, and dates and times are SQL's text for them. Strings, decimals and JSON stay bytes. */
  value: number | bigint | string | Buffer | null;
}

/** Whether the client means the value as bytes, and not as text. */
export function isBlob({ type }: Parameter): boolean {
  return BLOB_TYPES.includes(type);
}

/** Where the byte is that says whether the types follow. A client may send them with the first execution only. */
export function typesFlagOffset(parameterCount: number): number {
  return PARAMETERS_OFFSET + Math.ceil(parameterCount / 8);
}

/** A copy of the types in a COM_STMT_EXECUTE, two bytes each, if it has them. */
export function parameterTypes(payload: Buffer, parameterCount: number): Buffer | undefined {
  if (parameterCount === 0) return undefined;
  const reader = new ByteReader(payload, typesFlagOffset(parameterCount));
  return reader.uint(1) ? ownCopy(reader.bytes(parameterCount * 2)) : undefined;
}

/**
 * The parameters of a COM_STMT_EXECUTE without query attributes. `types` are the latest that the client sent, and
 * `longData` holds the values that came by COM_STMT_SEND_LONG_DATA, by position.
 */
export function decodeParameters(
  payload: Buffer,
  types: Buffer,
  longData?: ReadonlyMap<number, Buffer[]>,
): Parameter[] {
  const count = types.length / 2;
  const reader = new ByteReader(payload, PARAMETERS_OFFSET);
  const nulls = reader.bytes(Math.ceil(count / 8));
  if (reader.uint(1)) reader.skip(types.length);
  const parameters = Array.from({ length: count }, (_, index) => {
    const type = types.readUInt8(index * 2);
    const pieces = longData?.get(index);
    if (pieces) return { type, value: Buffer.concat(pieces) };
    if (nulls.readUInt8(index >> 3) & (1 << (index & 7))) return { type, value: null };
    return { type, value: readBinaryValue(reader, type, Boolean(types.readUInt8(index * 2 + 1) & UNSIGNED)) };
  });
  if (reader.remaining > 0) throw malformedPacket('it has more values than the statement has placeholders');
  return parameters;
}

export function readBinaryValue(reader: ByteReader, type: number, unsigned: boolean): Parameter['value'] {
  const integer = (size: number): number => (unsigned ? reader.uint(size) : reader.bytes(size).readIntLE(0, size));
  switch (type) {
    case TYPE.NULL:
      return null;
    case TYPE.TINY:
      return integer(1);
    case TYPE.SHORT:
    case TYPE.YEAR:
      return integer(2);
    case TYPE.LONG:
    case TYPE.INT24:
      return integer(4);
    case TYPE.LONGLONG:
      return unsigned ? reader.bytes(8).readBigUInt64LE() : reader.bytes(8).readBigInt64LE();
    case TYPE.FLOAT:
      return reader.bytes(4).readFloatLE();
    case TYPE.DOUBLE:
      return reader.bytes(8).readDoubleLE();
    case TYPE.DATE:
      return readDay(temporalFields(reader));
    case TYPE.DATETIME:
    case TYPE.TIMESTAMP: {
      const fields = temporalFields(reader);
      return `${readDay(fields)} ${readClock(fields, 0)}`;
    }
    case TYPE.TIME: {
      const fields = temporalFields(reader);
      return `${fields.uint(1) ? '-' : ''}${readClock(fields, fields.uint(4))}`;
    }
    default:
      return reader.lengthEncoded();
  }
}

/** Fields that are zero may be left off the end, so this pads them back. */
function temporalFields(reader: ByteReader): ByteReader {
  return new ByteReader(Buffer.concat([reader.lengthEncoded()], 12));
}

function readDay(fields: ByteReader): string {
  return `${digits(fields.uint(2), 4)}-${digits(fields.uint(1))}-${digits(fields.uint(1))}`;
}

function readClock(fields: ByteReader, days: number): string {
  const clock = `${digits(days * 24 + fields.uint(1))}:${digits(fields.uint(1))}:${digits(fields.uint(1))}`;
  const microseconds = fields.uint(4);
  return microseconds ? `${clock}.${digits(microseconds, 6)}` : clock;
}

function digits(value: number, width = 2): string {
  return String(value).padStart(width, '0');
}
