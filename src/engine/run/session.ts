import { setMaxListeners } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import { configError } from '../../config/environment.js';
import { type Checked, readFusionOptions } from '../../config/fusion-options.js';
import { FusionError } from '../../errors/fusion-error.js';
import { createManagementClient, type ManagementClient } from '../../management/index.js';
import { checkStatementLength } from '../../sql/limits.js';
import { DEFAULT_MODE, type SqlMode } from '../../sql/sql-mode.js';
import { runForEach } from '../compose/for-each.js';
import { connectionOf, type FormHost, type FormOptions } from '../compose/form-host.js';
import { type Expansion, expandListings } from '../compose/with-listings.js';
import type { CurrentWorkspace } from '../define/context.js';
import type { Destruction } from '../define/destruction.js';
import type { Registry } from '../define/registry.js';
import type { FusionSQLResult } from '../result/result.js';
import { parseForm } from '../routing/forms.js';
import { CommandRun } from './command-run.js';
import type { RunOptions, SessionOptions } from './host.js';
import { PartialResultError, WHERE_TO_FIND } from './partial-result.js';

/** Runs the Fusion statements of one connection, and remembers its current workspace. */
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

  /** Rejects with a FusionError, or with the database's error for the SELECT of a FOR EACH. */
  async run(sql: string, options: FormOptions = {}, sqlMode = DEFAULT_MODE): Promise<FusionSQLResult | undefined> {
    const host = this.#host(options, sqlMode);
    const route = typeof sql === 'string' ? this.registry.route(sql) : undefined;
    if (!route) return this.#runForm(sql, host);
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
    const host = this.#host(options, sqlMode);
    const route = this.registry.route(sql);
    return route && !route.dryRun ? new CommandRun(route, host).destruction() : undefined;
  }

  /** @internal Runs the listings of a WITH, and gives the statement that the door then sends to the database. */
  async expand(sql: string, options: FormOptions, sqlMode: SqlMode): Promise<Expansion> {
    checkStatementLength(sql.length);
    return expandListings(sql, this.#host(options, sqlMode));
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

  #runForm(sql: string, host: FormHost): Promise<FusionSQLResult> {
    if (typeof sql !== 'string' || !this.registry.formOf?.(sql)) throw this.refusalOf(sql);
    checkStatementLength(sql.length);
    const form = parseForm(sql, host.mode);
    if (form.kind === 'for-each') return runForEach(sql, form, host);
    connectionOf(host);
    throw new FusionError(
      'FUSION_NOT_SUPPORTED',
      "The rows of a WITH are the database's. Send it through a connection.",
    );
  }

  #host(options: FormOptions, mode: SqlMode): FormHost {
    const { signal: closing } = this.#closing;
    if (closing.aborted) throw new FusionError('FUSION_INVALID_STATE', 'This Fusion session is closed.');
    this.#checkGuards(options);
    const own = this.#options;
    const { signal = own.signal, onProgress = own.onProgress, onWarning = own.onWarning, timezone, confirm } = options;
    const { connection, localFiles } = own;
    const door = { timezone, confirm, onKeep: options.onKeep, withDates: options.withDates };
    return { session: this, connection, localFiles, mode, closing, signal, onProgress, onWarning, ...door };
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
}
