// A loop's cells as the values that a user would have typed, with no detour through JavaScript's numbers or Dates.
import { FusionError } from '../../errors/fusion-error.js';
import { jsonObjectEnd } from '../../sql/json-end.js';
import { RawValue } from '../../sql/value-text.js';
import type { DecodedColumn } from '../../wire/column-definition.js';
import { COLLATION, NUMBER_TYPES, TYPE } from '../../wire/constants.js';
import { offsetZone } from './table-times.js';

const NUMERAL = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
const TEMPORAL: number[] = [TYPE.DATE, TYPE.TIME, TYPE.DATETIME, TYPE.TIMESTAMP];

/** `offsetOf` says how many minutes a time is ahead of UTC, the zone in which commands read times. */
export function typedValue(cell: Buffer | null, column: DecodedColumn, offsetOf: (time: string) => number): unknown {
  if (cell === null) return null;
  const { type } = column;
  if (type === TYPE.BIT) return BigInt(`0x0${cell.toString('hex')}`);
  if (NUMBER_TYPES.includes(type) || type === TYPE.NEWDECIMAL || type === TYPE.DECIMAL) return numeral(String(cell));
  if (column.isJson) return jsonValue(String(cell), column);
  const offset = offsetOf(String(cell));
  if (offset) return `${cell}${offsetZone(offset)}`;
  const isBytes = column.characterSet === COLLATION.BINARY && !TEMPORAL.includes(type);
  // Bytes are checked for UTF-8 when they are bound.
  return isBytes || String(cell).includes('\ufffd') ? cell : String(cell);
}

function numeral(text: string): unknown {
  // The plus sign of 1e+21 would end a bare word, and JSON allows no leading zeros.
  return NUMERAL.test(text) ? new RawValue(text.replace('+', ''), text.replace(/^(-?)0+(?=\d)/, '$1')) : text;
}

function jsonValue(text: string, { name }: DecodedColumn): unknown {
  try {
    JSON.parse(text);
  } catch {
    throw new FusionError('FUSION_INVALID_VALUE', `${name} is not valid JSON.`);
  }
  return jsonMember(text.trim());
}

/** An array is taken apart, because it may fill a list. */
function jsonMember(source: string): unknown {
  if (source[0] === '{') return new RawValue(source);
  if (source[0] !== '[') return NUMERAL.test(source) ? numeral(source) : JSON.parse(source);
  const members: unknown[] = [];
  let start = 1;
  jsonObjectEnd(source, 0, (end) => {
    const member = source.slice(start, end).trim();
    if (member) members.push(jsonMember(member));
    start = end + 1;
  });
  return members;
}
