import type { DecodedColumn } from '../../wire/column-definition.js';
import { COLLATION, NUMBER_TYPES, TYPE } from '../../wire/constants.js';
import type { RawResult } from '../../wire/result-collector.js';
import { readServerTime } from '../../wire/server-times.js';
import type { Charset } from '../protocol/charset.js';

const DATE_TYPES: number[] = [TYPE.DATE, TYPE.DATETIME, TYPE.TIMESTAMP];
const ASCII_TYPES: number[] = [TYPE.DECIMAL, TYPE.NEWDECIMAL, TYPE.TIME];

/** `[rows, fields]` as mysql2/promise gives them with `timezone: 'Z'`, so that a handler works the same behind the proxy. */
export function queryOutcome(results: RawResult[], charset: Charset): [unknown, unknown] {
  const outcomes = results.map((result) => outcomeOf(result, charset));
  if (outcomes.length === 1) return outcomes[0] as [unknown, unknown];
  return [outcomes.map(([rows]) => rows), outcomes.map(([, fields]) => fields)];
}

function outcomeOf(result: RawResult, charset: Charset): [unknown, unknown] {
  if (!('rows' in result)) {
    const { affectedRows, insertId, status, warnings } = result;
    return [{ fieldCount: 0, affectedRows, insertId, serverStatus: status, warningStatus: warnings }, undefined];
  }
  const columns = result.columns.map((column) => ({ ...column, name: charset.decode(column.name) }));
  const rows = result.rows.map((cells) =>
    Object.fromEntries(columns.map((column, index) => [column.name, valueOfCell(cells[index], column, charset)])),
  );
  const fields = columns.map(({ name, schema, table, type, characterSet, length, flags, decimals }) => ({
    name,
    schema,
    table,
    type,
    columnType: type,
    characterSet,
    columnLength: length,
    flags,
    decimals,
  }));
  return [rows, fields];
}

function valueOfCell(cell: Buffer | null | undefined, column: Omit<DecodedColumn, 'name'>, charset: Charset): unknown {
  if (!cell) return null;
  const isBinary = column.characterSet === COLLATION.BINARY;
  if (column.isJson) return JSON.parse(isBinary ? cell.toString() : charset.decode(cell));
  if (NUMBER_TYPES.includes(column.type)) return Number(cell.toString());
  if (DATE_TYPES.includes(column.type)) return readServerTime(cell.toString());
  return isBinary && !ASCII_TYPES.includes(column.type) ? Buffer.from(cell) : charset.decode(cell);
}
