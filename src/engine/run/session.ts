import { setMaxListeners } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import { configError } from '../../config/environment.js';
import { type Checked, readFusionOptions } from '../../config/fusion-options.js';
import { FusionError } from '../../errors/fusion-error.js';
import { createManagementClient, type ManagementClient } from '../../management/index.js';
import { DEFAULT_MODE, type SqlMode } from '../../sql/sql-mode.js';
import type { CurrentWorkspace } from '../define/context.js';
import type { Destruction } from '../define/facts.js';
import type { Registry } from '../define/registry.js';
import type { FusionSQLResult } from '../result/result.js';
import { CommandRun, type Surroundings } from './command-run.js';
import type { DoorOptions, RunOptions, SessionOptions } from './host.js';
import { PartialResultError, WHERE_TO_FIND } from './partial-result.js';

/** Runs the commands of one connection, and remembers its current workspace. */
export class CommandSession {
  readonly registry: Registry;
  readonly management: ManagementClient;
  workspace: CurrentWorkspace | undefined;
  readonly #options: Checked<SessionOptions & RunOptions>;
  readonly #closing = new AbortController();

  constructor(defaultRegistry: Registry, given: SessionOptions) {
    const options = readFusionOptions(given, ['connection', 'signal']);
    const { token, baseUrl, organizationId, requestTimeoutMs, waitTimeoutMs } = options;
    this.registry = options.registry ?? defaultRegistry;
    this.management = createManagementClient({ token, baseUrl, organizationId, requestTimeoutMs, waitTimeoutMs });
    this.#options = options;
    // Each running command listens, and a program may run any number at once.
    setMaxListeners(0, this.#closing.signal);
  }

  /** Rejects only with a FusionError. */
  async run(sql: string, options: DoorOptions = {}, sqlMode = DEFAULT_MODE): Promise<FusionSQLResult | undefined> {
    const host = this.surroundings(options, sqlMode);
    const route = typeof sql === 'string' ? this.registry.route(sql) : undefined;
    if (!route) throw this.refusalOf(sql);
    const { result, error, isComplete } = await new CommandRun(route, host).execute();
    if (!error) return result;
    if (!result) throw error;
    if (!isComplete || options.failsWithResult) {
      throw new PartialResultError(error, `${error.message} Its result is ${WHERE_TO_FIND}.`, result);
    }
    host.onWarning?.(`${route.handler.command} was cancelled too late, and is done.`);
    return result;
  }

  /** What a command would destroy, if anything. This may read from the API, and changes nothing. */
  async destruction(sql: string, options: RunOptions = {}, sqlMode = DEFAULT_MODE): Promise<Destruction | undefined> {
    const host = this.surroundings(options, sqlMode);
    const route = this.registry.route(sql);
    return route && !route.dryRun ? new CommandRun(route, host).destruction() : undefined;
  }

  /** Cancels what is running, and refuses further statements. */
  close(): void {
    this.#closing.abort(
      new FusionError('FUSION_CANCELLED', 'The command was cancelled because its connection closed.'),
    );
  }

  /** The error for a text that no command of the registry takes. */
  protected refusalOf(_sql: string): FusionError {
    return new FusionError('FUSION_NOT_SUPPORTED', 'This is not a Fusion command. SHOW FUSION COMMANDS lists them.');
  }

  /** @internal */
  protected surroundings(options: DoorOptions, mode: SqlMode): Surroundings {
    const { signal: closing } = this.#closing;
    if (closing.aborted) throw new FusionError('FUSION_INVALID_STATE', 'This Fusion session is closed.');
    this.#checkGuards(options);
    const own = this.#options;
    const { signal = own.signal, onProgress = own.onProgress, onWarning = own.onWarning, onKeep } = options;
    const { connection, localFiles } = own;
    return { session: this, connection, localFiles, mode, closing, signal, onProgress, onWarning, onKeep };
  }

  /** A run may repeat the session's `registry` and `localFiles`, since one object may serve both, but not change them. */
  #checkGuards({ registry, enabled, localFiles }: SessionOptions): void {
    const given = readFusionOptions({ registry, enabled, localFiles }, []);
    if (this.#options.enabled === false || given.enabled === false) {
      throw new FusionError('FUSION_NOT_SUPPORTED', 'Fusion commands are turned off: the option enabled is false.');
    }
    const isOwnAccess = !given.localFiles || isDeepStrictEqual(given.localFiles, this.#options.localFiles);
    if (isOwnAccess && (!registry || registry === this.registry)) return;
    throw configError('registry and localFiles are options of the session, and cannot be given for one statement.');
  }
}
