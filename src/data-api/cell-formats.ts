import type { ByteWriter } from '../wire/byte-writer.js';
import { writeDateTime } from '../wire/dates.js';

/** How one kind of value, given as the Data API's text, is written in a MySQL row. */
export interface CellFormat {
  accepts(text: string): boolean;
  /** JSON of accepted values whose bytes, less any quotes and escapes, are the cell's. */
  plain?: RegExp;
  /** The bytes of a text-protocol cell, where they are not the text itself. */
  decode?(text: string): Buffer;
  /** The binary-protocol cell, where it differs from the text-protocol one. */
  writeBinary?(writer: ByteWriter, text: string): void;
}

const NUMBER = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
const DATE_TIME = /^(\d{4})-(\d\d)-(\d\d)(?: (\d\d):(\d\d):(\d\d)(?:\.(\d{1,6}))?)?$/;
const TIME = /^(-?)(\d{1,4}):(\d\d):(\d\d)(?:\.(\d{1,6}))?$/;

const microseconds = (fraction = ''): number => Number(fraction.padEnd(6, '0'));

const quoted = ({ source }: RegExp): RegExp => new RegExp(`"${source.slice(1, -1).replace(/\((?!\?)/g, '(?:')}"`);

export const textFormat: CellFormat = {
  accepts: () => true,
  // Surrogates are left out, because they may stand alone.
  plain: /"[ !#-[\]-\xff]*(?:\\(?:["\\/bfnrt]|u(?![dD][89a-fA-F])[\da-fA-F]{4})[ !#-[\]-\xff]*)*"/,
};

export const bytesFormat: CellFormat = {
  accepts: (text) => text.length % 4 === 0 && !/[^A-Za-z\d+/=]|=[^=]|===/.test(text),
  decode: (text) => Buffer.from(text, 'base64'),
};

export const decimalFormat: CellFormat = {
  accepts: (text) => NUMBER.test(text),
  plain: /-?(?:0|[1-9]\d{0,99})(?:\.\d{1,99})?(?:[eE][+-]?\d{1,9})?|"-?\d{1,99}(?:\.\d{1,99})?"/,
};

export const doubleFormat: CellFormat = {
  ...decimalFormat,
  writeBinary: (writer, text) => writer.double(Number(text)),
};

export const floatFormat: CellFormat = {
  ...decimalFormat,
  writeBinary(writer, text): void {
    const bytes = Buffer.allocUnsafe(4);
    bytes.writeFloatLE(Number(text));
    writer.bytes(bytes);
  },
};

export function integerFormat(size: number): CellFormat {
  return {
    accepts: (text) => /^-?\d{1,20}$/.test(text),
    plain: /-?(?:0|[1-9]\d{0,19})/,
    writeBinary(writer, text): void {
      const value = Number(text);
      const lowBytes = Math.min(size, 4);
      // Most values need no BigInt, which is slow.
      if (value >= 0 && value < 256 ** lowBytes) writer.uint(value, lowBytes).zeros(size - lowBytes);
      else if (size === 8) writer.int64(BigInt(text));
      else writer.uint(Number(BigInt.asUintN(size * 8, BigInt(text))), size);
    },
  };
}

export const dateTimeFormat: CellFormat = {
  accepts: (text) => DATE_TIME.test(text),
  plain: quoted(DATE_TIME),
  writeBinary: writeDateTime,
};

export const timeFormat: CellFormat = {
  accepts: (text) => TIME.test(text),
  plain: quoted(TIME),
  writeBinary(writer, text): void {
    const [, sign, hours, minutes, seconds, fraction] = TIME.exec(text) ?? [];
    const micros = microseconds(fraction);
    writer
      .uint(micros > 0 ? 12 : 8, 1)
      .uint(sign ? 1 : 0, 1)
      .uint(Math.floor(Number(hours) / 24), 4)
      .bytes(Uint8Array.of(Number(hours) % 24, Number(minutes), Number(seconds)));
    if (micros > 0) writer.uint(micros, 4);
  },
};
