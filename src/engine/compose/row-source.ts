// The rows of a FOR EACH: a listing's, or those of SQL that only reads, which may have listings as tables.

import { FusionError } from '../../errors/fusion-error.js';
import { checkUncut, type ExactReader, tooManyRows, withExactReader } from '../../session/exact-read.js';
import { describeServer, type Server } from '../../session/server.js';
import { LIMITS } from '../../sql/limits.js';
import type { DecodedColumn } from '../../wire/column-definition.js';
import { dayText } from '../../wire/dates.js';
import type { RowSet } from '../../wire/result-collector.js';
import { opensWithShow } from '../routing/forms.js';
import { onlyReads } from '../run/dry-run.js';
import { connectionOf, type FormHost, type Listed, runListing, sessionOf } from './form-host.js';
import { checkNumberComparisons } from './number-comparisons.js';
import { outlineOf } from './outline.js';
import { type OffsetFinder, offsetFinder } from './time-offsets.js';
import { typedValue } from './typed-values.js';
import { WithListings } from './with-listings.js';

export interface Rows {
  names: string[];
  count: number;
  /** A cell as a value to bind. */
  value(row: number, column: number): unknown;
  /** The listings that the rows may have come from. */
  listings: readonly Listed[];
}

export async function readRows(source: string, host: FormHost): Promise<Rows> {
  const { mode } = host;
  const { registry } = host.session;
  if (registry.match(source) && opensWithShow(source, { start: 0, end: source.length }))
    return listingRows(await runListing(source, host, { addsColumns: true }));

  const text = source.trimStart();
  const listings = registry.formOf(source) === 'with' && (await WithListings.run(source, host, { inLoop: true }));
  if (!onlyReads(listings ? listings.skeleton : text, mode, { trustsMode: true })) {
    throw new FusionError(
      'FUSION_NOT_SUPPORTED',
      'The rows of FOR EACH must come from a SHOW, or from a SELECT that changes nothing.',
    );
  }
  const session = await sessionOf(host);
  const server = await describeServer(session);
  const write = async (reader: Pick<ExactReader, 'rows'>): Promise<{ sql: string; zone?: string | undefined }> =>
    listings ? listings.write(server, reader) : { sql: text };

  const rows = await ('raw' in session
    ? cancellable(host, (signal) =>
        withExactReader(session, { server, mostRows: LIMITS.formRows, signal }, async (reader) => {
          const { sql, zone } = await write(reader);
          const result = await reader.read(sql.trimStart());
          const outline = outlineOf(listings ? listings.skeleton : text, mode);
          return exactRows(result, await offsetFinder(result, { outline, listingZone: zone, server, reader, mode }));
        }),
      )
    : decodedRows(await write(session), server, host));

  const tables = listings ? listings.tables : [];
  if (listings && (server.isSingleStore || !('raw' in session) || session.isStateless)) {
    const outline = outlineOf(listings.skeleton, mode);
    for (const table of tables) checkNumberComparisons(outline, table, table.head);
  }
  return { ...rows, listings: tables };
}

export function cancelled(): FusionError {
  return new FusionError('FUSION_CANCELLED', 'FOR EACH was cancelled. Nothing was run.');
}

async function cancellable<Result>(host: FormHost, work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const signal = AbortSignal.any([host.signal ?? [], host.closing].flat());
  try {
    return await work(signal);
  } catch (error) {
    throw signal.aborted ? cancelled() : error;
  }
}

function listingRows(listed: Listed): Rows {
  const { columns, rows } = listed;
  if (rows.length > LIMITS.formRows) throw tooManyRows(LIMITS.formRows);
  return {
    names: columns.map(({ name }) => name),
    count: rows.length,
    value(row, column) {
      const cell = rows[row]?.[column];
      return cell && columns[column]?.type === 'DATE' ? dayText(cell as Date) : cell;
    },
    listings: [listed],
  };
}

function exactRows({ columns, rows }: RowSet, offsetOf: OffsetFinder): Omit<Rows, 'listings'> {
  return {
    names: columns.map(({ name }) => String(name)),
    count: rows.length,
    value(row, index) {
      const column = columns[index] as DecodedColumn;
      return typedValue(rows[row]?.[index] ?? null, column, (time) => offsetOf(time, column));
    },
  };
}

/** For a connection that a program supplied, which gives decoded values and no raw rows. */
async function decodedRows(
  { sql, zone }: { sql: string; zone?: string | undefined },
  server: Server,
  host: FormHost,
): Promise<Omit<Rows, 'listings'>> {
  const [rows, fields] = await connectionOf(host).query(sql.trimStart());
  if (rows.length > LIMITS.formRows) throw tooManyRows(LIMITS.formRows);
  checkUncut(rows.length, server);
  const names = (fields as { name: string }[]).map(({ name }) => name);
  function value(row: number, column: number): unknown {
    const name = names[column] as string;
    const cell = rows[row]?.[name];
    const isRounded = typeof cell === 'number' && Number.isInteger(cell) && !Number.isSafeInteger(cell);
    if (!isRounded && !(zone && cell instanceof Date)) return cell;
    throw new FusionError(
      'FUSION_INVALID_VALUE',
      `This connection cannot read ${name} exactly. Select CAST(${name} AS CHAR).`,
    );
  }
  return { names, count: rows.length, value };
}
