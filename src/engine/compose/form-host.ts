import { FusionError } from '../../errors/fusion-error.js';
import type { RawSession } from '../../session/server.js';
import type { SqlSession, TextRow } from '../../session/sql-session.js';
import type { LoopSource } from '../define/places.js';
import type { Route } from '../define/registry.js';
import type { Span } from '../routing/forms.js';
import { CommandRun, type Surroundings } from '../run/command-run.js';
import type { HostConnection } from '../run/door-connection.js';
import type { DoorOptions } from '../run/host.js';
import type { Table } from './literal-table.js';

/** What the driver, the shell or the proxy adds for WITH and FOR EACH. */
export interface FormOptions extends DoorOptions {
  /** The zone in which the client writes and reads times. Default: UTC. */
  timezone?: string;
  /** @internal Binds the statement's values again, with `write` giving the text of each Date. */
  withDates?(write: (date: Date) => string): string;
  /** Is asked once, before a FOR EACH whose commands destroy something. */
  confirm?(warning: string): Promise<boolean>;
}

export type FormHost = Surroundings & FormOptions;

/** For a text that the registry is known to match. */
export function commandIn(sql: string, host: FormHost): CommandRun {
  return new CommandRun(host.session.registry.route(sql) as Route, host);
}

/** A listing's result. In a loop, `names` has an entry for each row. */
export interface Listed extends Table, Pick<LoopSource, 'names'> {}

export async function runListing(
  sql: string,
  host: FormHost,
  inLoop: false | Pick<LoopSource, 'addsColumns'>,
): Promise<Listed> {
  const loop: LoopSource | undefined = inLoop ? { ...inLoop, names: [] } : undefined;
  const { result, error } = await commandIn(sql, { ...host, loop }).execute();
  if (error) throw error;
  return { columns: result?.columns ?? [], rows: result?.rows ?? [], names: loop?.names ?? [] };
}

/** The connection's raw session, or an adapter over `query` for a connection that a program supplied. */
export async function sessionOf(host: FormHost): Promise<RawSession | SqlSession> {
  const connection = connectionOf(host);
  async function rows(sql: string): Promise<TextRow[]> {
    const [found] = await connection.query(sql);
    return found.map((row) => Object.values(row).map((cell) => (cell === null ? null : String(cell))));
  }
  return connection.rawSession?.() ?? { rows, status: () => 0, link: () => connection };
}

export function connectionOf({ connection }: FormHost): HostConnection {
  if (connection) return connection;
  throw new FusionError('FUSION_NO_DATABASE', 'This statement needs a database connection, and there is none.');
}

/** A part of a statement, padded with blanks so that an error's line and column match the whole statement. */
export function inPlace(sql: string, { start, end }: Span): string {
  return sql.slice(0, start).replace(/[^\n]+/g, (line) => ' '.repeat(line.length)) + sql.slice(start, end);
}
