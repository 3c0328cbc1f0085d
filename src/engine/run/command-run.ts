import { setImmediate as nextTurn } from 'node:timers/promises';
import type { LocalAccess } from '../../config/fusion-options.js';
import { FusionError, messageOf } from '../../errors/fusion-error.js';
import { Replacements } from '../../management/consistency/replacements.js';
import { DryRun, type ManagementClient } from '../../management/index.js';
import type { SqlMode } from '../../sql/sql-mode.js';
import { FusionSyntaxError } from '../compiler/syntax-error.js';
import type { CurrentWorkspace } from '../define/context.js';
import type { Destruction } from '../define/facts.js';
import { tabulate } from '../define/listing.js';
import type { AssumedPlace, LoopSource } from '../define/places.js';
import type { Context, Registry, Route } from '../define/registry.js';
import { LocalFiles } from '../local-files/index.js';
import { kindOf } from '../result/cells.js';
import { FusionSQLResult } from '../result/result.js';
import type { HostConnection } from './door-connection.js';
import type { DoorOptions } from './host.js';
import { SecretValues } from './secret-values.js';
import { statementConnection } from './statement-connection.js';

/** What a session provides to the commands of one statement. */
export interface Surroundings extends DoorOptions {
  readonly session: {
    readonly registry: Registry;
    readonly management: ManagementClient;
    workspace: CurrentWorkspace | undefined;
  };
  readonly connection: HostConnection | undefined;
  readonly localFiles: LocalAccess | undefined;
  readonly mode: SqlMode;
  /** Aborts when the session closes. */
  readonly closing: AbortSignal;
  readonly loop?: LoopSource | undefined;
}

/** Has both a result and an error if the command failed after `context.keep`. */
export interface Ending {
  result?: FusionSQLResult | undefined;
  error?: FusionError;
  /** The error is a cancellation that came too late to stop anything. */
  isComplete?: boolean;
}

/**
 * One command, from its start to its end. When it is cancelled it waits for nothing that the handler is doing, except
 * for a file that is being replaced and a result that the handler keeps.
 */
export class CommandRun {
  readonly #route: Route;
  readonly #around: Surroundings;
  readonly #controller = new AbortController();
  readonly #replacements = new Replacements();
  readonly #secrets: SecretValues;
  #kept: FusionSQLResult | undefined;
  #isComplete = false;
  #isOver = false;

  constructor(route: Route, around: Surroundings) {
    this.#route = route;
    this.#around = around;
    this.#secrets = new SecretValues(route, around.mode);
  }

  /** In a dry run, which earlier commands may share, the result lists only this command's requests. */
  async execute(dryRun = this.#route.dryRun ? new DryRun() : undefined): Promise<Ending> {
    const { handler, sql } = this.#route;
    try {
      const result = await this.#guarded(async () => {
        if (!dryRun) {
          const outcome = checkOutcome(handler.command, await handler.execute(sql, this.#context(undefined)));
          this.#isComplete = true;
          return outcome;
        }
        const earlier = dryRun.requests.length;
        const destruction = await this.#findDestruction(dryRun);
        await handler.execute(sql, this.#context(dryRun));
        if (destruction && !destruction.evident) this.#warn(destruction.message);
        return requestsAsResult(dryRun.requests.slice(earlier), this.#secrets);
      });
      return { result };
    } catch (error) {
      const result = checkOutcome(handler.command, this.#kept);
      return { error: error as FusionError, result, isComplete: this.#isComplete };
    }
  }

  /** What the command would destroy, given the changes already in the dry run. This may read from the API. */
  destruction(dryRun = new DryRun()): Promise<Destruction | undefined> {
    return this.#guarded(() => this.#findDestruction(dryRun));
  }

  /** Calls `check` for each name that would be looked up in a default place. This may read from the API. */
  checkPlaces(check: (assumed: AssumedPlace) => Promise<void>): Promise<void> {
    const { handler, sql } = this.#route;
    return this.#guarded(async () => {
      for (const assumed of (await handler.assumedPlaces?.(sql, this.#context(new DryRun()))) ?? [])
        await check(assumed);
    });
  }

  async #findDestruction(dryRun: DryRun): Promise<Destruction | undefined> {
    const { handler, sql } = this.#route;
    const found = await handler.destruction?.(sql, this.#context(dryRun));
    return found && { ...found, message: this.#secrets.inText(found.message) };
  }

  /** Rejects only with a FusionError. */
  async #guarded<Value>(work: () => Promise<Value>): Promise<Value> {
    const { command } = this.#route.handler;
    const own = this.#controller;
    const stoppers = [this.#around.signal ?? [], this.#around.closing].flat();
    const reason = (): FusionError => cancellation(command, stoppers.find(({ aborted }) => aborted)?.reason);
    if (stoppers.some(({ aborted }) => aborted)) throw reason();

    const cancel = (): void => own.abort(reason());
    const cancelled = new Promise<never>((_, reject) =>
      own.signal.addEventListener('abort', () => reject(own.signal.reason)),
    );
    for (const stopper of stoppers) stopper.addEventListener('abort', cancel);
    const [outcome] = await Promise.allSettled([Promise.race([cancelled, work()])]);
    for (const stopper of stoppers) stopper.removeEventListener('abort', cancel);

    // Stops work that the handler left running, which must not touch the connection during a later statement.
    own.abort(new FusionError('FUSION_CANCELLED', `${command} has already ended.`));
    await this.#replacements.finish();
    this.#isOver = true;
    if (outcome.status === 'fulfilled') return outcome.value;
    const error = this.#replacements.explain(asFusionError(command, outcome.reason));
    // Masking parses the statement again, which is costly, and the parser's own errors hold no values.
    if (!(error instanceof FusionSyntaxError) && error.code !== 'FUSION_LIMIT_EXCEEDED') this.#secrets.inError(error);
    throw error;
  }

  readonly #warn = (message: string): void => {
    if (!this.#isOver) this.#around.onWarning?.(this.#secrets.inText(message));
  };

  #context(dryRun: DryRun | undefined): Context {
    const { session, connection, localFiles, mode, onProgress } = this.#around;
    const { signal } = this.#controller;
    const replacements = this.#replacements;
    const isDry = dryRun !== undefined;
    const progress: Context['progress'] = (event) => {
      if (!signal.aborted) onProgress?.(event);
    };
    return {
      management: session.management.scoped({
        signal,
        onProgress: progress,
        onWarning: this.#warn,
        dryRun,
        replacements,
      }),
      connection: statementConnection(connection, signal, dryRun, mode),
      files: new LocalFiles({ access: localFiles, dryRun: isDry, signal, statement: this.#route.sql, replacements }),
      signal,
      registry: session.registry,
      sqlMode: mode,
      dryRun: isDry,
      loop: this.#around.loop,
      get workspace() {
        return session.workspace;
      },
      setWorkspace({ id, name, groupId }) {
        if (!isDry) session.workspace = { id, name, groupId };
      },
      progress,
      warn: this.#warn,
      keep: (result) => {
        const kept = Promise.resolve(result).catch(() => undefined);
        if (!isDry && !this.#isOver) this.#keep(kept);
      },
    };
  }

  /** Tracked like a file replacement, so that signal and exit handlers wait for it too. */
  #keep(result: Promise<FusionSQLResult | undefined>): void {
    const { command } = this.#route.handler;
    this.#around.onKeep?.();
    void this.#replacements.run(command, async (step) => {
      step.whereabouts = `${command} had no reply yet. It may have taken effect, and its result cannot be read again.`;
      this.#kept = (await result) ?? this.#kept;
      // Lets a handler that has nothing more to wait for return.
      if (this.#controller.signal.aborted && !this.#isComplete) await nextTurn();
    });
  }
}

export function requestsAsResult(requests: DryRun['requests'], secrets?: SecretValues): FusionSQLResult {
  return tabulate(requests, {
    Method: (change) => change.method,
    Path: (change) => change.path && secrets?.inText(change.path),
    Body: ['JSON', (change) => secrets?.inJson(change.body) as object | null],
  });
}

function checkOutcome(command: string, outcome: unknown): FusionSQLResult | undefined {
  if (outcome === undefined || outcome === null) return undefined;
  // Checked by shape, because a handler file may import another installed copy of this package.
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
