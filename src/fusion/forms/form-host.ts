import { FusionError } from '../../errors/fusion-error.js';
import type { Span } from '../../sql/forms.js';
import { CommandRun, type Surroundings } from '../command-run.js';
import type { RunOptions } from '../host.js';
import type { HostConnection } from '../host-connection.js';
import type { Route } from '../registry.js';
import type { FusionSQLResult } from '../result.js';

/** What a door adds for the forms. */
export interface FormOptions extends RunOptions {
  /** The zone in which a listing's times are written into SQL. Default: UTC. */
  timezone?: string;
  /** Is asked once, before a FOR EACH whose commands destroy something. */
  confirm?(warning: string): Promise<boolean>;
  /** A command that is cancelled too late, and has kept a result, gives a PartialResultError instead of a warning. */
  failsWithResult?: boolean;
  onKeep?: Surroundings['onKeep'];
}

export type FormHost = Surroundings & FormOptions;

/** For a text that the registry is known to match. */
export function commandIn(sql: string, host: FormHost): CommandRun {
  return new CommandRun(host.session.registry.route(sql) as Route, host);
}

export async function runListing(sql: string, host: FormHost): Promise<FusionSQLResult | undefined> {
  const { result, error } = await commandIn(sql, host).execute();
  if (error) throw error;
  return result;
}

export function connectionOf({ connection }: FormHost): HostConnection {
  if (connection) return connection;
  throw new FusionError('FUSION_NO_DATABASE', 'This statement needs a database connection, and there is none.');
}

/** A part of a statement in its place, with blanks before it, so that an error's line and column are the statement's. */
export function inPlace(sql: string, { start, end }: Span): string {
  return sql.slice(0, start).replace(/[^\n]+/g, (line) => ' '.repeat(line.length)) + sql.slice(start, end);
}
