import type { ManagementClient, Progress } from '../../management/index.js';
import type { SqlMode } from '../../sql/sql-mode.js';
import type { LocalFiles } from '../local-files/index.js';
import type { LoopSource } from './places.js';

/** Where USE WORKSPACE last took a connection. */
export interface CurrentWorkspace {
  id: string;
  name: string;
  groupId: string;
}

/** The caller's database connection, which a handler may use until its statement ends. */
export interface StatementConnection {
  /** Runs server SQL at once, ahead of what is queued behind the command. Resolves as mysql2/promise does. */
  query<Rows = Record<string, unknown>[]>(sql: string, values?: unknown[]): Promise<[Rows, unknown]>;
  /** Moves to another server with the same credentials, or only to another database when there is no endpoint. */
  switchTo(target: { endpoint?: string; database?: string }): Promise<void>;
}

/** What a handler may use until its statement ends. Under EXPLAIN, nothing here changes anything. */
export interface StatementContext {
  /** Bound to this statement's signal, progress and dry run. */
  readonly management: ManagementClient;
  /** The database connection that the statement came in on. */
  readonly connection: StatementConnection;
  /** The local files that the `localFiles` option allows. */
  readonly files: LocalFiles;
  /** Aborts when the statement is cancelled, and when it has ended. */
  readonly signal: AbortSignal;
  /** The `sql_mode` settings that decide how the statement's strings are read. */
  readonly sqlMode: SqlMode;
  readonly dryRun: boolean;
  /** Present for a listing whose rows go to a FOR EACH. */
  readonly loop?: LoopSource | undefined;
  readonly workspace: CurrentWorkspace | undefined;
  /** Sets the default workspace and group for later statements. */
  setWorkspace(workspace: CurrentWorkspace): void;
  progress(progress: Progress): void;
  warn(message: string): void;
}
