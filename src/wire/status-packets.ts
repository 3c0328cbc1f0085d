import { ByteReader } from './byte-reader.js';
import { ByteWriter } from './byte-writer.js';
import { MARKER, STATUS } from './constants.js';

export interface Ending {
  /** Default: autocommit alone. */
  status?: number;
  warnings?: number;
}

export interface OkFields extends Ending {
  affectedRows?: number | bigint;
  insertId?: number | bigint;
  info?: string;
}

export interface ErrorFields {
  errno: number;
  sqlState: string;
  message: string;
}

/** With `MARKER.EOF` this is the packet that ends rows under CLIENT_DEPRECATE_EOF. */
export function encodeOk(fields: OkFields = {}, marker: number = MARKER.OK): Buffer {
  const writer = new ByteWriter()
    .uint(marker, 1)
    .lengthEncodedInt(fields.affectedRows ?? 0)
    .lengthEncodedInt(fields.insertId ?? 0)
    .uint(statusOf(fields), 2)
    .uint(warningsOf(fields), 2);
  // The protocol's manual leaves out the length, but servers send it and Connector/J requires it.
  if (fields.info) writer.lengthEncoded(fields.info);
  return writer.toBuffer();
}

export function encodeEof(ending: Ending = {}): Buffer {
  return new ByteWriter().uint(MARKER.EOF, 1).uint(warningsOf(ending), 2).uint(statusOf(ending), 2).toBuffer();
}

export function encodeError(
  { errno, sqlState, message }: ErrorFields,
  encode = (text: string): Buffer => Buffer.from(text),
): Buffer {
  return new ByteWriter().uint(MARKER.ERROR, 1).uint(errno, 2).bytes(`#${sqlState}`).bytes(encode(message)).toBuffer();
}

export function decodeOk(payload: Buffer): Record<Exclude<keyof OkFields, 'info'>, number> {
  const reader = new ByteReader(payload, 1);
  return {
    affectedRows: reader.lengthEncodedInt(),
    insertId: reader.lengthEncodedInt(),
    status: reader.uint(2),
    warnings: reader.uint(2),
  };
}

export function decodeError(payload: Buffer): ErrorFields {
  const reader = new ByteReader(payload, 1);
  const errno = reader.uint(2);
  // An error sent in place of the greeting has no state.
  const sqlState = payload[3] === 0x23 ? reader.skip(1).bytes(5).toString('latin1') : 'HY000';
  return { errno, sqlState, message: reader.rest().toString() };
}

/** The state-changed flag promises data that these packets never carry, and .NET clients fail without it. */
function statusOf({ status = STATUS.AUTOCOMMIT }: Ending): number {
  return status & ~STATUS.SESSION_STATE_CHANGED;
}

function warningsOf({ warnings = 0 }: Ending): number {
  return Math.min(warnings, 0xffff);
}
