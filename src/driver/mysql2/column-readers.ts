// Chooses, for each column, the conversion that the WebAssembly kernel applies and the call that mysql2 would make. Any
// cell that the kernel cannot convert exactly falls back to that call, so both decoders give the same values.
import mysql2 from '#mysql2';
import * as kernel from '../../../native/layout.js';
import type { CellValue, ColumnPlan, RowFormat, RowPlan } from '../../decoder/row-plan.js';
import { COLLATION, COLUMN_FLAG } from '../../wire/constants.js';
import type { Connection, Field, Packet, StatementOptions } from './internals.js';

const { Types } = mysql2;

type Reader = [value: CellValue, conversion: number, read: (packet: Packet) => unknown];

interface Settings {
  binary: boolean;
  raw: boolean;
  bigNumbers: 'rounded' | 'exact' | 'text';
  decimalNumbers: boolean;
  jsonStrings: boolean;
  timezone: string;
  zone: number | 'local' | undefined;
  isDateText(type: number): boolean;
  textConversion(encoding: string): number;
}

const BINARY_SHAPES: Record<number, number> = {
  [Types.TINY]: 1,
  [Types.SHORT]: 2,
  [Types.YEAR]: 2,
  [Types.INT24]: 4,
  [Types.LONG]: 4,
  [Types.FLOAT]: 4,
  [Types.LONGLONG]: 8,
  [Types.DOUBLE]: 8,
  [Types.DATE]: kernel.SHAPE_DATE,
  [Types.DATETIME]: kernel.SHAPE_DATE,
  [Types.TIMESTAMP]: kernel.SHAPE_DATE,
  [Types.TIME]: kernel.SHAPE_TIME,
};

const TEXT_CONVERSIONS = new Map([
  ['utf8', kernel.TO_UTF8],
  ['cesu8', kernel.TO_UTF8MB3],
  ['latin1', kernel.TO_LATIN1],
  ['binary', kernel.TO_LATIN1],
  ['ascii', kernel.TO_ASCII],
]);

/** Types that no supported server sends, or that mysql2 reads in a way of its own. */
const LEFT_TO_MYSQL2 = [Types.NEWDATE, Types.VECTOR];

export const isUnsigned = (field: Field): boolean => (field.flags & COLUMN_FLAG.UNSIGNED) !== 0;
export const isJson = (field: Field): boolean => field.extendedFormat === 'json' || field.columnType === Types.JSON;
const isDate = (field: Field): boolean => BINARY_SHAPES[field.columnType] === kernel.SHAPE_DATE;

/** Decodes a length-prefixed cell as mysql2 does. */
export function decodeText(sample: Packet, cell: Buffer, encoding: string): string {
  const packet = sample.clone();
  packet.buffer = Buffer.concat([Buffer.from([0xfe, 0, 0, 0, 0, 0, 0, 0, 0]), cell]);
  packet.buffer.writeUInt32LE(cell.length, 1);
  packet.offset = 0;
  packet.end = packet.buffer.length;
  return packet.readLengthCodedString(encoding) as string;
}

/**
 * In most other character sets the kernel can still decode all-ASCII cells. This tests whether ASCII decodes to itself.
 */
function probeEncoding(sample: Packet, encoding: string): number {
  const ascii = Buffer.from(Array.from({ length: 128 }, (_, byte) => byte));
  try {
    return decodeText(sample, ascii, encoding) === ascii.toString() ? kernel.TO_ASCII : kernel.TO_NOTHING;
  } catch {
    return kernel.TO_NOTHING;
  }
}

function zoneOf(timezone: string): Settings['zone'] {
  if (timezone === 'local') return timezone;
  if (timezone === 'Z') return 0;
  const [, sign, hours, minutes] = /^([+-])([01]\d|2[0-3]):([0-5]\d)$/.exec(timezone) ?? [];
  return sign ? (sign === '-' ? -60_000 : 60_000) * (60 * Number(hours) + Number(minutes)) : undefined;
}

function readSettings({ config }: Connection, options: StatementOptions, binary: boolean, sample: Packet): Settings {
  const timezone = options.timezone || config.timezone || 'local';
  const dateStrings = options.dateStrings ?? config.dateStrings;
  const exact = (options.bigNumberStrings ?? config.bigNumberStrings) ? 'text' : 'exact';
  return {
    binary,
    raw: options.typeCast === false,
    bigNumbers: (options.supportBigNumbers ?? config.supportBigNumbers) ? exact : 'rounded',
    decimalNumbers: Boolean(options.decimalNumbers),
    jsonStrings: Boolean(options.jsonStrings),
    timezone,
    zone: zoneOf(timezone),
    isDateText: (type) =>
      Array.isArray(dateStrings) ? dateStrings.some((name) => Types[name] === type) : Boolean(dateStrings),
    textConversion(encoding) {
      if (!TEXT_CONVERSIONS.has(encoding)) TEXT_CONVERSIONS.set(encoding, probeEncoding(sample, encoding));
      return TEXT_CONVERSIONS.get(encoding) as number;
    },
  };
}

const deferred = (read: Reader[2]): Reader => ['deferred', kernel.TO_NOTHING, read];

function textReader(encoding: string, settings: Settings): Reader {
  const read: Reader[2] = (packet) => packet.readLengthCodedString(encoding);
  const conversion = settings.textConversion(encoding);
  return conversion === kernel.TO_NOTHING ? deferred(read) : ['text', conversion, read];
}

function jsonReader(field: Field, settings: Settings): Reader {
  const hasOwnCharset = field.extendedFormat === 'json' && field.characterSet !== COLLATION.BINARY;
  const encoding = hasOwnCharset ? field.encoding : 'utf8';
  if (settings.jsonStrings) return textReader(encoding, settings);
  const exact = settings.bigNumbers !== 'rounded';
  const read: Reader[2] = (packet) => packet.parseJson(encoding, exact);
  const conversion = settings.textConversion(encoding);
  return exact || conversion === kernel.TO_NOTHING ? deferred(read) : ['json', conversion, read];
}

function smallIntegerReader(field: Field, settings: Settings): Reader {
  if (!settings.binary) return ['integer', kernel.TO_SAFE_SIGNED, (packet) => packet.parseLengthCodedIntNoBigCheck()];
  const bits = (8 * (BINARY_SHAPES[field.columnType] as number)) as 8 | 16 | 32;
  const unsigned = isUnsigned(field) || field.columnType === Types.YEAR;
  const method = unsigned ? (`readInt${bits}` as const) : (`readSInt${bits}` as const);
  return ['integer', unsigned ? kernel.TO_UNSIGNED : kernel.TO_SIGNED, (packet) => packet[method]()];
}

function bigIntegerReader(field: Field, settings: Settings): Reader {
  const { binary, bigNumbers } = settings;
  const unsigned = binary && isUnsigned(field);
  const exact = bigNumbers !== 'rounded';
  const rounding = unsigned ? kernel.TO_UNSIGNED : kernel.TO_SIGNED;
  const conversion = exact ? (unsigned ? kernel.TO_SAFE_UNSIGNED : kernel.TO_SAFE_SIGNED) : rounding;
  if (!binary) {
    if (bigNumbers === 'text') return textReader('binary', settings);
    return ['integer', conversion, (packet) => packet.parseLengthCodedInt(exact)];
  }
  const suffix = ({ rounded: 'JSNumber', exact: '', text: 'String' } as const)[bigNumbers];
  const method = unsigned ? (`readInt64${suffix}` as const) : (`readSInt64${suffix}` as const);
  return [bigNumbers === 'text' ? 'number as text' : 'integer', conversion, (packet) => packet[method]()];
}

function floatReader({ columnType }: Field, { binary }: Settings): Reader {
  let method: 'parseLengthCodedFloat' | 'readFloat' | 'readDouble' = 'parseLengthCodedFloat';
  if (binary && columnType === Types.FLOAT) method = 'readFloat';
  if (binary && columnType === Types.DOUBLE) method = 'readDouble';
  return ['number', kernel.TO_FLOAT, (packet) => packet[method]()];
}

function dateTextReader({ columnType, decimals }: Field, settings: Settings): Reader {
  if (!settings.binary) return textReader('ascii', settings);
  const read: Reader[2] = (packet) => packet.readDateTimeString(decimals, null, columnType);
  if (decimals > 6) return deferred(read);
  return ['text', columnType === Types.DATE ? kernel.TO_DATE_TEXT : kernel.TO_DATETIME_TEXT, read];
}

function dateReader(field: Field, settings: Settings): Reader {
  if (settings.isDateText(field.columnType)) return dateTextReader(field, settings);
  const { binary, timezone, zone } = settings;
  const isDay = field.columnType === Types.DATE;
  const method = binary ? 'readDateTime' : isDay ? 'parseDate' : 'parseDateTime';
  const read: Reader[2] = (packet) => packet[method](timezone);
  return zone === undefined ? deferred(read) : ['date', isDay ? kernel.TO_DATE : kernel.TO_DATETIME, read];
}

function bytesReader(field: Field, { binary }: Settings): Reader {
  const width = binary ? (BINARY_SHAPES[field.columnType] ?? 0) : 0;
  if (width === 0 || width > 8) return ['bytes', kernel.TO_NOTHING, (packet) => packet.readLengthCodedBuffer()];
  return ['bytes', kernel.TO_NOTHING, (packet) => packet.readBuffer(width)];
}

function readerOf(field: Field, settings: Settings): Reader {
  if (settings.raw) return bytesReader(field, settings);
  if (isJson(field)) return jsonReader(field, settings);
  if (isDate(field)) return dateReader(field, settings);
  const { decimals } = field;
  switch (field.columnType) {
    case Types.TINY:
    case Types.SHORT:
    case Types.INT24:
    case Types.LONG:
    case Types.YEAR:
      return smallIntegerReader(field, settings);
    case Types.LONGLONG:
      return bigIntegerReader(field, settings);
    case Types.FLOAT:
    case Types.DOUBLE:
      return floatReader(field, settings);
    case Types.DECIMAL:
    case Types.NEWDECIMAL:
      return settings.decimalNumbers ? floatReader(field, settings) : textReader('ascii', settings);
    case Types.TIME:
      return settings.binary
        ? deferred((packet) => packet.readTimeString(false, decimals))
        : textReader('ascii', settings);
    case Types.NULL:
      return deferred(settings.binary ? () => null : (packet) => packet.readLengthCodedNumber());
    case Types.GEOMETRY:
      return deferred((packet) => packet.parseGeometryValue());
    default:
      return field.characterSet === COLLATION.BINARY
        ? bytesReader(field, settings)
        : textReader(field.encoding, settings);
  }
}

function pathOf(field: Field, nestTables: unknown): ColumnPlan<Packet>['path'] {
  if (nestTables === true) return [field.table, field.name];
  return [typeof nestTables === 'string' ? field.table + nestTables + field.name : field.name];
}

/** A format that says only how each column is laid out on the wire, with no conversions. */
export function rowFormat(fields: readonly Field[], binary: boolean): RowFormat {
  const plan = new Uint8Array(4 * fields.length);
  for (const [index, field] of fields.entries()) plan[4 * index] = BINARY_SHAPES[field.columnType] ?? 0;
  return { binary, plan };
}

/** Undefined for a result that is left to mysql2. `sample` is any packet. */
export function planRows(
  connection: Connection,
  fields: readonly Field[],
  options: StatementOptions,
  binary: boolean,
  sample: Packet,
): RowPlan<Packet> | undefined {
  const { nestTables, rowsAsArray } = options;
  if (rowsAsArray && (nestTables === true || typeof nestTables === 'string')) return undefined;
  if (fields.length > kernel.MAX_COLUMNS) return undefined;
  if (fields.some((field) => LEFT_TO_MYSQL2.includes(field.columnType))) return undefined;

  const settings = readSettings(connection, options, binary, sample);
  const withTypeCast = typeof options.typeCast === 'function';
  const { plan } = rowFormat(fields, binary);
  const columns = fields.map((field, index) => {
    const [value, conversion, read] = readerOf(field, settings);
    // ORMs ask for dates as text in `typeCast`, so the kernel prepares the text too.
    const hasDateText = withTypeCast && isDate(field) && settings.textConversion(field.encoding) !== kernel.TO_NOTHING;
    const second = hasDateText ? dateTextReader(field, settings)[1] : kernel.TO_NOTHING;
    plan.set([conversion, second, field.decimals], 4 * index + 1);
    return { path: pathOf(field, nestTables), value, read };
  });
  const zone = columns.some(({ value }) => value === 'date') ? (settings.zone ?? 0) : 0;
  return { binary, plan, columns, asArray: Boolean(rowsAsArray), withTypeCast, zone };
}
