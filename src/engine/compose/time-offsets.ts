// Commands read a time as UTC, so a loop must know how far from UTC each time in its rows is.
import type { ExactReader } from '../../session/exact-read.js';
import type { Server } from '../../session/server.js';
import type { SqlMode } from '../../sql/sql-mode.js';
import type { DecodedColumn } from '../../wire/column-definition.js';
import { TYPE } from '../../wire/constants.js';
import type { RowSet } from '../../wire/result-collector.js';
import { isComputedTime } from '../../wire/row-times.js';
import { isServerTime, readServerTime } from '../../wire/server-times.js';
import { jsonTable } from './json-table.js';
import { literalTable, type Table } from './literal-table.js';
import { storedColumnsOf } from './stored-columns.js';
import { computesInSession, offsetZone } from './table-times.js';

/** Gives the minutes by which a cell is ahead of UTC, or 0 if it is no time or is to stay as it is. */
export type OffsetFinder = (text: string, column: DecodedColumn) => number;

interface Source {
  outline: readonly string[];
  /** The zone in which the listings' times were written, if the source uses them. */
  listingZone: string | undefined;
  server: Server;
  reader: ExactReader;
  mode: SqlMode;
}

const isClockReading = (text: string): boolean => isServerTime(text) && text.includes(' ');

/** A table's DATETIME has no zone, and stays as it is. A TIMESTAMP is in the session's zone. */
export async function offsetFinder(result: RowSet, source: Source): Promise<OffsetFinder> {
  const { outline, listingZone, server, reader } = source;
  const isUtc = server.offsetMinutes === 0 && !server.hasSummerTime;
  const mustTell = !isUtc && listingZone === undefined && result.columns.some(isComputedTime);
  const stored = mustTell ? await storedColumnsOf(outline, reader)() : [];
  const times = result.columns.filter((column) => column.type === TYPE.TIMESTAMP || isComputedTime(column));
  const seconds = server.hasSummerTime && times.length > 0 ? await unixTimes(result, times, source) : undefined;
  let isComputedInSession: boolean | undefined;

  function instantOf(text: string, column: DecodedColumn): number | undefined {
    // An expression such as IFNULL(ExpiresAt, '7d') makes text of a listing's time.
    if (listingZone && column.schema === '') return readServerTime(text, listingZone).getTime();
    if (!times.includes(column) || isUtc) return undefined;
    // Called only for a column that the command uses, because it throws for a source that mixes zones.
    if (isComputedTime(column)) isComputedInSession ??= computesInSession(outline, stored, server);
    if (isComputedTime(column) && !isComputedInSession) return undefined;
    const unix = seconds?.get(text);
    return unix ? 1000 * unix : readServerTime(text, offsetZone(server.offsetMinutes)).getTime();
  }

  return (text, column) => {
    const instant = isClockReading(text) ? instantOf(text, column) : undefined;
    return instant === undefined ? 0 : Math.round((readServerTime(text).getTime() - instant) / 60_000) || 0;
  };
}

/** With summer time the offset differs from time to time, by rules that only the server has. */
async function unixTimes(
  { columns, rows }: RowSet,
  times: DecodedColumn[],
  source: Source,
): Promise<Map<unknown, number>> {
  const { server, reader, mode } = source;
  const cells = rows.flatMap((row) => times.flatMap((column) => row[columns.indexOf(column)] ?? []));
  const table: Table = {
    columns: [{ name: 't', type: 'STRING' }],
    rows: [...new Set(cells.map(String))].map((t) => [t]),
  };
  const style = { collation: 'utf8mb4_bin', forcesCollation: true, timezone: 'Z' };
  const from = server.isSingleStore ? jsonTable(table, style, mode) : literalTable(table, style);
  const answers = await reader.rows(`SELECT t, UNIX_TIMESTAMP(t) FROM (${from}) AS times`);
  return new Map(answers.map(([time, unix]) => [time, Number(unix)]));
}
