import { isDeepStrictEqual } from 'node:util';
import { configError } from '../config/environment.js';
import { type Checked, readFusionOptions } from '../config/fusion-options.js';
import { FusionError, messageOf } from '../errors/fusion-error.js';
import { FusionSyntaxError } from '../grammar/syntax-error.js';
import { createManagementClient, DryRun, type ManagementClient } from '../management/index.js';
import { Replacements } from '../management/replacements.js';
import { DEFAULT_MODE, type SqlMode } from '../sql/sql-mode.js';
import { kindOf } from './cells.js';
import type { CurrentWorkspace } from './context.js';
import type { Progress, RunOptions, SessionOptions } from './host.js';
import { tabulate } from './listing.js';
import { LocalFiles } from './local-files/index.js';
import type { Context, Registry, Route } from './registry.js';
import { FusionSQLResult } from './result.js';
import { SecretValues } from './secret-values.js';
import { statementConnection } from './statement-connection.js';

type StatementOptions = RunOptions & {
  sqlMode: SqlMode;
  secrets: SecretValues;
  replacements: Replacements;
  warn(message: string): void;
};

/** Runs the Fusion statements of one connection, and remembers its current workspace. */
export class CommandSession {
  readonly registry: Registry;
  readonly management: ManagementClient;
  workspace: CurrentWorkspace | undefined;
  readonly #options: Checked<SessionOptions & RunOptions>;
  readonly #running = new Set<AbortController>();
  #closed = false;

  constructor(defaultRegistry: Registry, given: SessionOptions) {
    const options = readFusionOptions(given, ['connection', 'signal']);
    const { token, baseUrl, organizationId, requestTimeoutMs } = options;
    this.registry = options.registry ?? defaultRegistry;
    this.management = createManagementClient({ token, baseUrl, organizationId, requestTimeoutMs });
    this.#options = options;
  }

  /**
   * Rejects only with a FusionError. When the signal aborts it waits for nothing that the handler is doing, except for
   * a file that is being replaced.
   */
  async run(sql: string, options: RunOptions = {}, sqlMode = DEFAULT_MODE): Promise<FusionSQLResult | undefined> {
    if (this.#closed) throw new FusionError('FUSION_INVALID_STATE', 'This Fusion session is closed.');
    this.#checkGuards(options);
    const route = typeof sql === 'string' ? this.registry.route(sql) : undefined;
    if (!route) throw this.refusalOf(sql);
    const { command } = route.handler;
    const { signal = this.#options.signal } = options;
    if (signal?.aborted) throw cancellation(command, signal.reason);

    const statement = new AbortController();
    const cancel = (): void => statement.abort(cancellation(command, signal?.reason));
    const cancelled = new Promise<never>((_, reject) => {
      statement.signal.addEventListener('abort', () => reject(statement.signal.reason));
    });
    signal?.addEventListener('abort', cancel);
    this.#running.add(statement);
    const replacements = new Replacements();
    const { onWarning = this.#options.onWarning } = options;
    const secrets = new SecretValues(route, sqlMode);
    let isOver = false;
    const warn = (message: string): void => (isOver ? undefined : onWarning?.(secrets.inText(message)));
    const running = this.#execute(route, statement.signal, { ...options, sqlMode, replacements, secrets, warn });
    const [outcome] = await Promise.allSettled([Promise.race([cancelled, running])]);

    signal?.removeEventListener('abort', cancel);
    this.#running.delete(statement);
    // Work that the handler left behind must not reach a connection that has moved on.
    statement.abort(new FusionError('FUSION_CANCELLED', `${command} has already ended.`));
    await replacements.finish();
    isOver = true;
    if (outcome.status === 'fulfilled') return outcome.value;
    const error = replacements.explain(asFusionError(command, outcome.reason));
    // The parser's own errors quote nothing, and parsing again would be costly.
    if (!(error instanceof FusionSyntaxError) && error.code !== 'FUSION_LIMIT_EXCEEDED') secrets.inError(error);
    throw error;
  }

  /** Cancels what is running, and refuses further statements. */
  close(): void {
    this.#closed = true;
    for (const statement of this.#running) {
      statement.abort(new FusionError('FUSION_CANCELLED', 'The command was cancelled because its connection closed.'));
    }
  }

  /** The error for a text that no command of the registry takes. */
  protected refusalOf(_sql: string): FusionError {
    return new FusionError('FUSION_NOT_SUPPORTED', 'This is not a Fusion command. SHOW FUSION COMMANDS lists them.');
  }

  /** One object may serve as the options of the session and of a run, but a run cannot have guards of its own. */
  #checkGuards({ registry, enabled, localFiles }: SessionOptions): void {
    const given = readFusionOptions({ registry, enabled, localFiles }, []);
    if (this.#options.enabled === false || given.enabled === false) {
      throw new FusionError('FUSION_NOT_SUPPORTED', 'Fusion commands are turned off: the option enabled is false.');
    }
    const isOwnAccess = !given.localFiles || isDeepStrictEqual(given.localFiles, this.#options.localFiles);
    if (isOwnAccess && (!registry || registry === this.registry)) return;
    throw configError('registry and localFiles are options of the session, and cannot be given for one statement.');
  }

  async #execute(route: Route, signal: AbortSignal, options: StatementOptions): Promise<FusionSQLResult | undefined> {
    const dryRun = route.dryRun ? new DryRun() : undefined;
    const outcome = await route.handler.execute(route.sql, this.#context(route.sql, signal, dryRun, options));
    return dryRun ? dryRunResult(dryRun, options.secrets) : checkOutcome(route.handler.command, outcome);
  }

  #context(statement: string, signal: AbortSignal, dryRun: DryRun | undefined, options: StatementOptions): Context {
    const { onProgress = this.#options.onProgress, replacements, warn } = options;
    const progress = (event: Progress): void => {
      if (!signal.aborted) onProgress?.(event);
    };
    const currentWorkspace = (): CurrentWorkspace | undefined => this.workspace;

    return {
      management: this.management.scoped({ signal, onProgress: progress, onWarning: warn, dryRun, replacements }),
      connection: statementConnection(this.#options.connection, signal, dryRun, options.sqlMode),
      files: new LocalFiles({
        access: this.#options.localFiles,
        dryRun: dryRun !== undefined,
        signal,
        statement,
        replacements,
      }),
      signal,
      registry: this.registry,
      sqlMode: options.sqlMode,
      dryRun: dryRun !== undefined,
      get workspace() {
        return currentWorkspace();
      },
      setWorkspace: ({ id, name, groupId }) => {
        if (!dryRun) this.workspace = { id, name, groupId };
      },
      progress,
      warn,
    };
  }
}

function dryRunResult(dryRun: DryRun, secrets: SecretValues): FusionSQLResult {
  return tabulate(dryRun.requests, {
    Method: (change) => change.method,
    Path: (change) => change.path && secrets.inText(change.path),
    Body: ['JSON', (change) => secrets.inJson(change.body) as object | null],
  });
}

function checkOutcome(command: string, outcome: unknown): FusionSQLResult | undefined {
  if (outcome === undefined || outcome === null) return undefined;
  // Judged by shape, because a handler file may import another installed copy of this package.
  const { columns, rows } = outcome as Partial<FusionSQLResult>;
  if (!Array.isArray(columns) || !Array.isArray(rows)) {
    throw new FusionError(
      'FUSION_HANDLER_ERROR',
      `The handler of ${command} returned ${kindOf(outcome)}. It must return a FusionSQLResult or nothing.`,
    );
  }
  const result = new FusionSQLResult(columns, rows);
  return columns.length > 0 ? result : undefined;
}

function cancellation(command: string, reason: unknown): FusionError {
  if (reason instanceof FusionError) return reason;
  const fate = reason instanceof Error && reason.name === 'TimeoutError' ? 'timed out' : 'was cancelled';
  return new FusionError('FUSION_CANCELLED', `${command} ${fate}. What it had already sent is not undone.`, {
    cause: reason,
  });
}

function asFusionError(command: string, error: unknown): FusionError {
  if (error instanceof FusionError) return error;
  const reason = error instanceof Error || typeof error === 'string' ? messageOf(error) : `it threw ${kindOf(error)}`;
  return new FusionError('FUSION_HANDLER_ERROR', `${command} failed: ${reason}`, { cause: error });
}
