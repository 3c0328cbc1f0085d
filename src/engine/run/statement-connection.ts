import { FusionError } from '../../errors/fusion-error.js';
import type { DryRun } from '../../management/index.js';
import type { SqlMode } from '../../sql/sql-mode.js';
import { serverTextOf, withDateTexts } from '../../wire/server-times.js';
import type { StatementConnection } from '../define/context.js';
import type { HostConnection } from './door-connection.js';
import { maskSql, onlyReads, recordChange } from './dry-run.js';

/** What mysql2 gives for a statement that changed nothing. */
const NO_CHANGE = {
  fieldCount: 0,
  affectedRows: 0,
  insertId: 0,
  info: '',
  serverStatus: 0,
  warningStatus: 0,
  changedRows: 0,
};

/** A database error is created when its packet arrives, so its own stack would not show the handler's query. */
function withCallersStack<Value>(querying: Promise<Value>): Promise<Value> {
  const caller = new Error();
  return querying.catch((error) => {
    if (error instanceof Error && !(error instanceof FusionError)) {
      error.stack = caller.stack?.replace(/^.*/, () => String(error));
    }
    throw error;
  });
}

export function statementConnection(
  host: HostConnection | undefined,
  signal: AbortSignal,
  dryRun: DryRun | undefined,
  mode: SqlMode,
): StatementConnection {
  function connected(): HostConnection {
    signal.throwIfAborted();
    if (host) return host;
    throw new FusionError('FUSION_NO_DATABASE', 'This command needs a database connection, and there is none.');
  }

  return {
    async query<Rows>(sql: string, values?: unknown[]): Promise<[Rows, unknown]> {
      const connection = connected();
      if (typeof sql !== 'string') throw new TypeError('context.connection.query() takes the SQL as a string.');
      if (!dryRun || onlyReads(sql, mode))
        return withCallersStack(connection.query<Rows>(sql, withDateTexts(values, serverTextOf) as typeof values));
      recordChange(dryRun, { method: 'SQL', path: null, body: { sql: maskSql(sql, mode) } });
      return [{ ...NO_CHANGE } as Rows, undefined];
    },

    async switchTo({ endpoint, database }) {
      const connection = connected();
      if (!dryRun) return connection.switchTo({ endpoint, database }, signal);
      recordChange(dryRun, {
        method: 'CONNECT',
        path: endpoint ?? null,
        body: database === undefined ? null : { database },
      });
    },
  };
}
