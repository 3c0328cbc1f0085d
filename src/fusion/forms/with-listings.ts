import { FusionError } from '../../errors/fusion-error.js';
import { opensWithShow, type Span, type WithForm } from '../../sql/forms.js';
import { LIMITS, limitExceeded } from '../../sql/limits.js';
import type { SQLHandler } from '../registry.js';
import { connectionOf, type FormHost, inPlace, runListing } from './form-host.js';
import { literalTable } from './literal-table.js';

/** The statement for the database: each listing has become a SELECT of its rows. */
export async function expandListings(
  sql: string,
  { list, bodies, selectAt }: WithForm,
  host: FormHost,
): Promise<string> {
  const listings = bodies.flatMap((body) => listingIn(sql, body, host) ?? []);
  if (listings.length > LIMITS.formTables)
    throw limitExceeded('The statement has too many listings', LIMITS.formTables, 'tables');
  for (const { handler, body } of listings) await handler.check?.(inPlace(sql, body), host.mode);
  const style = { collation: await collationOf(host), timezone: host.timezone ?? 'Z' };

  let tables = '';
  let copied = list.start;
  let rowCount = 0;
  for (const { handler, body } of listings) {
    const result = await runListing(sql.slice(body.start, body.end), host);
    if (!result)
      throw new FusionError('FUSION_NOT_SUPPORTED', `${handler.command} gave no columns, so it cannot be a table.`);
    rowCount += result.rows.length;
    if (rowCount > LIMITS.formRows) {
      throw limitExceeded(
        `${handler.command} gives too many rows for a table. Narrow it with WHERE`,
        LIMITS.formRows,
        'rows in a statement',
      );
    }
    tables += sql.slice(copied, body.start) + literalTable(result, style);
    if (tables.length > LIMITS.formLength)
      throw limitExceeded('The listings are too large', LIMITS.formLength, 'characters of SQL');
    copied = body.end;
  }
  tables += sql.slice(copied, list.end);
  // MySQL and MariaDB take the list only between an INSERT and its SELECT.
  const insert = sql.slice(list.end, selectAt ?? list.end);
  return `${sql.slice(0, list.start)}${insert.trimStart()}${tables} ${sql.slice(selectAt ?? list.end)}`;
}

function listingIn(sql: string, body: Span, { session }: FormHost): { handler: SQLHandler; body: Span } | undefined {
  const text = sql.slice(body.start, body.end);
  const handler = session.registry.match(text);
  const isShow = opensWithShow(sql, body);
  if (!handler && !isShow) return undefined;
  if (!handler) throw refusal('A table can hold a SHOW only if that is a command which this connection allows.');
  if (!isShow) throw refusal(`${handler.command} cannot be a table: only SHOW commands can.`);
  if (handler.command === 'SHOW SECRET') {
    throw refusal("SHOW SECRET cannot be a table, because its value would reach the database and the database's logs.");
  }
  return { handler, body };
}

async function collationOf(host: FormHost): Promise<string> {
  const [[row]] = await connectionOf(host).query('SELECT @@collation_database AS name LIMIT 1');
  return String(row?.name);
}

function refusal(message: string): FusionError {
  return new FusionError('FUSION_NOT_SUPPORTED', message);
}
