// Reads the rows that a FOR EACH will act on. A session's character set or row limit could alter or cut them, and the
// loop would then change the wrong objects.
import { FusionError, limitExceeded } from '../errors/fusion-error.js';
import type { RowSet } from '../wire/result-collector.js';
import { type RawSession, type Server, utf8Collation } from './server.js';
import { literalOf, type TextRow } from './sql-session.js';

const MOST_BYTES = 64 * 1024 * 1024;

export interface ExactReader {
  /** For a small query of the engine's own. */
  rows(sql: string): Promise<TextRow[]>;
  /** For the user's query. Returns all of its rows or throws, and also throws if the server gives a warning. */
  read(sql: string): Promise<RowSet>;
}

export interface ExactOptions {
  server: Server;
  mostRows: number;
  /** Stops the query on the server. The read then fails with the signal's reason. */
  signal: AbortSignal;
}

/** Runs `work` with the session in UTF-8 and without its row limit, and then puts the settings back. */
export async function withExactReader<Result>(
  session: RawSession,
  options: ExactOptions,
  work: (reader: ExactReader) => Promise<Result>,
): Promise<Result> {
  const { server, mostRows, signal } = options;
  const interrupt = await session.interrupter();

  async function run(sql: string): Promise<RowSet> {
    signal.throwIfAborted();
    let stopping: Promise<unknown> | undefined;
    let isTooLarge = false;
    // If the query cannot be killed, its reply is read to the end and discarded.
    const stop = (): void => {
      stopping ??= interrupt().catch(() => {});
    };
    const onExcess = (): void => {
      isTooLarge = true;
      stop();
    };
    signal.addEventListener('abort', stop);
    // `sql_select_limit` is set to one more than our limit, so the server usually stops there without a KILL.
    const [outcome] = await Promise.allSettled([session.raw(sql, { rows: mostRows + 1, bytes: MOST_BYTES, onExcess })]);
    signal.removeEventListener('abort', stop);
    // A KILL that is still on its way would hit the next statement.
    await stopping;
    signal.throwIfAborted();
    if (isTooLarge || (outcome.status === 'fulfilled' && outcome.value.rows.length > mostRows))
      throw tooManyRows(mostRows);
    if (outcome.status === 'rejected') throw outcome.reason;
    return outcome.value;
  }

  const rows = async (sql: string): Promise<TextRow[]> =>
    (await run(sql)).rows.map((cells) => cells.map((cell) => cell && String(cell)));

  async function read(sql: string): Promise<RowSet> {
    const result = await run(sql);
    if (session.isStateless) checkUncut(result.rows.length, server);
    if (result.warnings > 0) checkWarnings(result.warnings, await rows('SHOW WARNINGS'));
    return result;
  }

  if (session.isStateless) return work({ rows, read });
  const changes = changesFor(server, mostRows);
  const set = (side: 'own' | 'exact'): Promise<unknown> =>
    session.raw(`SET ${changes.map((change) => `${change.name} = ${literalOf(change[side])}`).join(', ')}`);
  await set('exact');
  const [outcome] = await Promise.allSettled([work({ rows, read })]);
  const [restoring] = await Promise.allSettled([set('own')]);
  // If the connection was lost, both failed, and the error from `work` is the more useful one.
  if (outcome.status === 'rejected') throw outcome.reason;
  if (restoring.status === 'rejected') throw restoring.reason;
  return outcome.value;
}

function changesFor(server: Server, mostRows: number): { name: string; own: string | null; exact: string }[] {
  const limit = { name: 'sql_select_limit', own: server.selectLimit, exact: String(mostRows + 1) };
  // SingleStore speaks UTF-8 whatever these say.
  if (server.isSingleStore) return [limit];
  const charsets = [
    { name: 'character_set_client', own: server.clientCharset, exact: 'utf8mb4' },
    { name: 'character_set_results', own: server.resultsCharset, exact: 'utf8mb4' },
    { name: 'collation_connection', own: server.connectionCollation, exact: utf8Collation(server.connectionCollation) },
  ];
  return [limit, ...charsets.filter(({ own, exact }) => own !== exact)];
}

export function tooManyRows(mostRows: number): FusionError {
  return limitExceeded('FOR EACH has too many rows', mostRows, `rows, of ${MOST_BYTES / 2 ** 20} MiB in all`);
}

/** Throws if `sql_select_limit` may have cut the rows. For sessions where we cannot raise it. */
export function checkUncut(rowCount: number, { selectLimit }: Server): void {
  if (rowCount !== Number(selectLimit)) return;
  throw new FusionError(
    'FUSION_INVALID_STATE',
    `Nothing was run, because sql_select_limit may have cut the rows at ${selectLimit}. Give the SELECT a larger LIMIT.`,
  );
}

function checkWarnings(count: number, listed: TextRow[]): void {
  const warning = listed.find(([level]) => level !== 'Note');
  // The server lists only the first few, so notes may have crowded a warning out.
  if (!warning && listed.length >= count) return;
  const quoted = warning ? `${warning[2]} (${warning[1]})` : 'it does not list it';
  throw new FusionError(
    'FUSION_INVALID_VALUE',
    `Nothing was run, because the rows may be the wrong ones. The database gave a warning: ${quoted}.`,
  );
}
