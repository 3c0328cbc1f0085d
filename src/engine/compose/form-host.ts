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

/** What a door adds for the forms. */
export interface FormOptions extends DoorOptions {
  /** The zone in which the client writes and reads times. Default: UTC. */
  timezone?: string;
  /** @internal For a door that binds Dates itself: the statement again, with this text for each Date in its SQL. */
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

/** A door's own session, or else what can be made of a connection that a program supplied. */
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

/** A part of a statement in its place, with blanks before it, so that an error's line and column are the statement's. */
export function inPlace(sql: string, { start, end }: Span): string {
  return sql.slice(0, start).replace(/[^\n]+/g, (line) => ' '.repeat(line.length)) + sql.slice(start, end);
}
