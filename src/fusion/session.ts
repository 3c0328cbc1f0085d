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
import type { Destruction } from './destruction.js';
import type { Progress, RunOptions, SessionOptions } from './host.js';
import { tabulate } from './listing.js';
import { LocalFiles } from './local-files/index.js';
import type { Context, Registry, Route } from './registry.js';
import { FusionSQLResult } from './result.js';
import { SecretValues } from './secret-values.js';
import { statementConnection } from './statement-connection.js';

const KEPT = 'The result is given all the same, because it cannot be read again.';

type StatementOptions = RunOptions & {
  sqlMode: SqlMode;
  secrets: SecretValues;
  replacements: Replacements;
  warn(message: string): void;
  keep: Context['keep'];
};

type Work = (route: Route, signal: AbortSignal, options: StatementOptions) => Promise<FusionSQLResult | undefined>;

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
    const { token, baseUrl, organizationId, requestTimeoutMs, waitTimeoutMs } = options;
    this.registry = options.registry ?? defaultRegistry;
    this.management = createManagementClient({ token, baseUrl, organizationId, requestTimeoutMs, waitTimeoutMs });
    this.#options = options;
  }

  /**
   * Rejects only with a FusionError. When the signal aborts it waits for nothing that the handler is doing, except for
   * a file that is being replaced and a result that it keeps.
   */
  run(sql: string, options: RunOptions = {}, sqlMode = DEFAULT_MODE): Promise<FusionSQLResult | undefined> {
    return this.#statement(sql, options, sqlMode, (...parts) => this.#execute(...parts));
  }

  /** What the statement would destroy, if anything. This may read from the API, and changes nothing. */
  async destruction(sql: string, options: RunOptions = {}, sqlMode = DEFAULT_MODE): Promise<Destruction | undefined> {
    let found: Destruction | undefined;
    await this.#statement(sql, options, sqlMode, async (route, signal, options) => {
      if (!route.dryRun) found = await this.#destruction(route, signal, options);
      return undefined;
    });
    return found;
  }

  async #statement(
    sql: string,
    options: RunOptions,
    sqlMode: SqlMode,
    work: Work,
  ): Promise<FusionSQLResult | undefined> {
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
    let kept: Promise<FusionSQLResult | undefined> | undefined;
    const keep: Context['keep'] = (result) => {
      kept = Promise.resolve(result).catch(() => undefined);
    };
    const running = work(route, statement.signal, { ...options, sqlMode, replacements, secrets, warn, keep });
    const [outcome] = await Promise.allSettled([Promise.race([cancelled, running])]);

    signal?.removeEventListener('abort', cancel);
    this.#running.delete(statement);
    // Work that the handler left behind must not reach a connection that has moved on.
    statement.abort(new FusionError('FUSION_CANCELLED', `${command} has already ended.`));
    await replacements.finish();
    const rescued = outcome.status === 'rejected' && checkOutcome(command, await kept);
    if (rescued) warn(`${asFusionError(command, outcome.reason).message} ${KEPT}`);
    isOver = true;
    if (rescued) return rescued;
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
    if (!dryRun) return checkOutcome(route.handler.command, outcome);
    const destruction = await this.#destruction(route, signal, options);
    if (destruction && !destruction.evident) options.warn(destruction.message);
    return dryRunResult(dryRun, options.secrets);
  }

  async #destruction(route: Route, signal: AbortSignal, options: StatementOptions): Promise<Destruction | undefined> {
    const found = await route.handler.destruction?.(route.sql, this.#context(route.sql, signal, new DryRun(), options));
    return found && { ...found, message: options.secrets.inText(found.message) };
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
      keep: dryRun ? (result) => void Promise.resolve(result).catch(() => {}) : options.keep,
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
