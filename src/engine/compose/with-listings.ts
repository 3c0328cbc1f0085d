// WITH: runs a statement's listings, and writes their rows into it as SQL for the server that will get it.

import { FusionError } from '../../errors/fusion-error.js';
import { describeServer, type Server } from '../../session/server.js';
import type { SqlSession } from '../../session/sql-session.js';
import { LIMITS, limitExceeded } from '../../sql/limits.js';
import { clockText } from '../../wire/dates.js';
import type { TimeShift } from '../../wire/row-times.js';
import { hasFact } from '../define/guessed-facts.js';
import type { SQLHandler } from '../define/registry.js';
import { opensWithShow, parseForm, type Span, type WithForm } from '../routing/forms.js';
import { type FormHost, inPlace, type Listed, runListing, sessionOf } from './form-host.js';
import { jsonTable } from './json-table.js';
import { literalTable, type Table, type TableStyle } from './literal-table.js';
import { headOf, outlineOf, type TableHead } from './outline.js';
import { storedColumnsOf } from './stored-columns.js';
import { type Collating, chooseCollation, exactCharsetsIn, nativeCollation } from './table-collation.js';
import { chooseZone, shiftBetween, type TimeUse, usesInstants } from './table-times.js';

/** What is sent to the database in place of a WITH. */
export interface Expansion {
  sql: string;
  /** Set if the server reads it as UTF-8, whatever the session's character set is. */
  needsUtf8: boolean;
  /** To be applied to the times in the result. */
  shift: TimeShift | undefined;
}

export interface ListedTable extends Listed {
  head: TableHead;
  /** Its position among all of the statement's tables. */
  index: number;
}

/** A WITH whose listings have been run. */
export class WithListings {
  readonly tables: readonly ListedTable[];
  readonly #sql: string;
  readonly #host: FormHost;
  readonly #inLoop: boolean;

  private constructor(sql: string, tables: readonly ListedTable[], host: FormHost, inLoop: boolean) {
    this.#inLoop = inLoop;
    this.#sql = sql;
    this.tables = tables;
    this.#host = host;
  }

  static async run(sql: string, host: FormHost, { inLoop = false } = {}): Promise<WithListings> {
    const { list, bodies } = parseForm(sql, host.mode) as WithForm;
    const listings = bodies.flatMap((body, index) => {
      const handler = listingIn(sql, body, host);
      return handler ? { handler, body, index } : [];
    });
    if (listings.length > LIMITS.formTables)
      throw limitExceeded('The statement has too many listings', LIMITS.formTables, 'tables');
    for (const { handler, body } of listings) await handler.check?.(inPlace(sql, body), host.mode);
    // Fails before any API request if there is no database.
    await sessionOf(host);

    const tables: ListedTable[] = [];
    let rowCount = 0;
    for (const { handler, body, index } of listings) {
      const head = headOf(sql.slice(bodies[index - 1]?.end ?? list.start, body.start), host.mode);
      const listed = await runListing(sql.slice(body.start, body.end), host, inLoop && { addsColumns: !head.renamed });
      if (listed.columns.length === 0)
        throw new FusionError('FUSION_NOT_SUPPORTED', `${handler.command} gave no columns, so it cannot be a table.`);
      rowCount += listed.rows.length;
      if (rowCount > LIMITS.formRows) {
        throw limitExceeded(
          `${handler.command} gives too many rows for a table. Narrow it with WHERE`,
          LIMITS.formRows,
          'rows in a statement',
        );
      }
      tables.push({ ...listed, head, index });
    }
    return new WithListings(sql, tables, host, inLoop);
  }

  /** The statement with a stand-in for each listing. */
  get skeleton(): string {
    return this.#assemble(this.#sql, () => 'SELECT NULL').join('');
  }

  /** `zone` is absent if the statement uses none of the listings' times. */
  async write(server: Server, session: Pick<SqlSession, 'rows'>): Promise<{ sql: string; zone: string | undefined }> {
    const { mode, withDates, timezone: clientZone = 'Z' } = this.#host;
    const warn = (message: string): void => this.#host.onWarning?.(message);
    const use = this.#timeUse(session);
    const hasInstants = this.tables.some((table) => usesInstants(table, table.head, use.outline));
    const zone = hasInstants ? await chooseZone(use, server, warn) : undefined;
    const timezone = zone ?? clientZone;
    const sql = (zone && use.hasBoundDates && withDates?.((date) => clockText(date, zone))) || this.#sql;

    const explain = (collating: Collating): Promise<unknown> => {
      const empty = ({ columns }: Table): string => literalTable({ columns, rows: [] }, { ...collating, timezone });
      const [, insert, query] = this.#assemble(sql, empty);
      return session.rows(`EXPLAIN ${/^CREATE/i.test(insert) ? '' : insert}${query}`);
    };
    const collating = server.isSingleStore
      ? { collation: nativeCollation(server, this.tables) }
      : await chooseCollation(
          server,
          this.tables,
          exactCharsetsIn(use.outline, await use.storedColumns()),
          explain,
          warn,
        );

    let length = 0;
    const style: TableStyle = { ...collating, timezone };
    const parts = this.#assemble(sql, (table) => {
      const text = server.isSingleStore ? jsonTable(table, style, mode) : literalTable(table, style);
      length += text.length;
      if (length <= LIMITS.formLength) return text;
      throw limitExceeded('The listings are too large', LIMITS.formLength, 'characters of SQL');
    });
    return { sql: parts.join(''), zone };
  }

  #timeUse(session: Pick<SqlSession, 'rows'>): TimeUse {
    const { mode, withDates, timezone: clientZone = 'Z' } = this.#host;
    let hasBoundDates = false;
    const blanked = withDates?.(() => {
      hasBoundDates = true;
      return '';
    });
    const outline = outlineOf(this.#assemble(blanked ?? this.#sql, () => 'SELECT NULL').join(''), mode);
    return {
      outline,
      storedColumns: storedColumnsOf(outline, session),
      clientZone,
      hasBoundDates,
      inLoop: this.#inLoop,
    };
  }

  /** Gives three parts: any prefix such as EXPLAIN, any INSERT (which servers take only before WITH), and the query. */
  #assemble(sql: string, write: (table: Table) => string): [string, string, string] {
    const { list, bodies, selectAt = list.end } = parseForm(sql, this.#host.mode) as WithForm;
    let tables = '';
    let copied = list.start;
    for (const table of this.tables) {
      const { start, end } = bodies[table.index] as Span;
      tables += sql.slice(copied, start) + write(table);
      copied = end;
    }
    const query = `${tables}${sql.slice(copied, list.end)} ${sql.slice(selectAt)}`;
    return [sql.slice(0, list.start), sql.slice(list.end, selectAt).trimStart(), query];
  }
}

export async function expandListings(sql: string, host: FormHost): Promise<Expansion> {
  const listings = await WithListings.run(sql, host);
  const session = await sessionOf(host);
  const server = await describeServer(session);
  const { sql: expanded, zone } = await listings.write(server, session);
  if (host.signal?.aborted)
    throw new FusionError('FUSION_CANCELLED', 'The statement was cancelled before it was sent.');
  const shift = zone === undefined ? undefined : shiftBetween(zone, host.timezone ?? 'Z');
  return { sql: expanded, needsUtf8: server.isSingleStore, shift };
}

function listingIn(sql: string, body: Span, { session }: FormHost): SQLHandler | undefined {
  const handler = session.registry.match(sql.slice(body.start, body.end));
  const isShow = opensWithShow(sql, body);
  if (!handler && !isShow) return undefined;
  if (!handler) throw refusal('A table can hold a SHOW only if that is a command which this connection allows.');
  if (!isShow) throw refusal(`${handler.command} cannot be a table: only SHOW commands can.`);
  if (hasFact(handler, 'returnsSecrets')) {
    throw refusal(
      `${handler.command} cannot be a table, because its value would reach the database and the database's logs.`,
    );
  }
  return handler;
}

function refusal(message: string): FusionError {
  return new FusionError('FUSION_NOT_SUPPORTED', message);
}
