import type { FusionSession } from '../../built-ins/default-session.js';
import { LazyEngine } from '../../built-ins/lazy-engine.js';
import type { Expansion } from '../../engine/compose/with-listings.js';
import type { FusionSQLResult } from '../../engine/result/result.js';
import { modeOfCommand } from '../../engine/routing/script.js';
import { asJson, PartialResultError } from '../../engine/run/partial-result.js';
import { FusionError, hasCode } from '../../errors/fusion-error.js';
import { placeOfHandlerError } from '../../errors/user-code.js';
import type { SqlMode } from '../../sql/sql-mode.js';
import type { ClientSession, Outcome } from '../client/client-session.js';
import type { ProxyContext } from '../context.js';
import { errorFields } from '../protocol/mysql-error.js';
import { ProxyHostConnection } from './proxy-connection.js';

/** MySQL's number for a warning that a routine signals. */
const WARNING_CODE = 1642;
const PEER_CHECK_MS = 500;

/** Runs one client's Fusion commands. The engine is loaded by the first. */
export class FusionRunner {
  readonly engine: LazyEngine;
  readonly #session: ClientSession;
  readonly #context: ProxyContext;
  readonly #host: ProxyHostConnection;
  #running: AbortController | undefined;
  #lastCall: Promise<unknown> | undefined;
  #isStopped = false;

  constructor(session: ClientSession, context: ProxyContext) {
    this.#session = session;
    this.#context = context;
    this.#host = new ProxyHostConnection(session, context.connector);
    this.engine = new LazyEngine(context.fusion.enabled, context.fusion, () => this.#host);
  }

  /** Whether the proxy answers or refuses a text, if it is sent as one statement. */
  keeps(outline: string): boolean {
    return this.engine.keeps(outline, () => this.#forBytes(this.#session.sqlMode.known()));
  }

  hidesSecret(outline: string, mode: SqlMode): boolean {
    return this.engine.hidesSecret(outline, this.#forBytes(mode));
  }

  #forBytes(mode: SqlMode): SqlMode {
    return { ...mode, doubleBytes: this.#session.charset.doubleBytes };
  }

  /** Runs a client's request, which `cancel` can then stop however many statements it has. */
  async cancellable(work: (signal: AbortSignal) => Promise<unknown>): Promise<void> {
    this.#running = new AbortController();
    // The client may have left while its request waited to be read, when there was nothing to cancel.
    if (this.#isStopped || this.#session.client.stream.destroyed) this.#running.abort();
    const watch = setInterval(() => this.#session.client.reader.checkPeer(), PEER_CHECK_MS);
    try {
      await work(this.#running.signal);
    } finally {
      clearInterval(watch);
      this.#running = undefined;
    }
  }

  run(sql: string, signal: AbortSignal, mode?: SqlMode): Promise<Outcome> {
    const call = this.#withEngine('run', sql, signal, mode);
    // Only its end is remembered, not its rows.
    this.#lastCall = Promise.allSettled([call]).then(() => {});
    return call;
  }

  /** The SQL that a WITH stands for. */
  expand(sql: string, signal: AbortSignal, mode?: SqlMode): Promise<Expansion> {
    return this.#withEngine('expand', sql, signal, mode);
  }

  async #withEngine<Method extends 'run' | 'expand'>(
    method: Method,
    sql: string,
    signal: AbortSignal,
    mode: SqlMode | undefined,
  ): Promise<Awaited<ReturnType<FusionSession[Method]>>> {
    const { fusion, log } = this.#context;
    const engine = await this.engine.session(sql);
    const addCondition = (message: string): unknown =>
      this.#session.conditions?.push({ level: 'Warning', code: WARNING_CODE, message });
    const onWarning = (message: string): void => {
      addCondition(message);
      fusion.onWarning?.(message);
    };
    const onKeep = (): void => this.#session.expectResult(true);
    // A statement or an error message may hold a password, so the log gets only the command's key.
    const route = engine.registry.route(sql);
    const name =
      route?.handler.command ?? this.engine.formOf(sql)?.toUpperCase().replace('-', ' ') ?? 'a mistyped command';
    const subject = `connection ${this.#session.id}: ${route?.dryRun ? 'EXPLAIN ' : ''}${name}`;
    try {
      const sqlMode = mode ?? (await modeOfCommand(sql, this.#session.sqlMode));
      const result = await engine[method](sql, { signal, onWarning, onKeep }, sqlMode);
      log(subject);
      return result as Awaited<ReturnType<FusionSession[Method]>>;
    } catch (error) {
      const code = error instanceof FusionError ? error.code : errorFields(error).errno;
      const place = placeOfHandlerError(error);
      log(`${subject} failed with ${code}${place ? ` at ${place}` : ''}`);
      // The client may be gone, and then only the log can say where an old file is.
      if (signal.aborted && hasCode(error, 'FUSION_OUTCOME_UNKNOWN')) log(`${subject}: ${error.message}`);
      // An error packet has no room for rows.
      const returned = error instanceof PartialResultError ? describeResult(error.result, route?.handler.command) : [];
      for (const message of returned) addCondition(message);
      if (returned.length === 0) this.#session.expectResult(false);
      throw error;
    } finally {
      await this.#host.settle();
    }
  }

  cancel(): void {
    this.#running?.abort();
  }

  /** Cancels the running command and all later ones. Resolves when it has its outcome. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    this.cancel();
    await this.#lastCall;
  }
}

/** Without a command, the result is the report of a FOR EACH. */
function describeResult(result: FusionSQLResult, command: string | undefined): string[] {
  const items = command ? [{ Statement: command, Result: asJson(result) }] : result.toObjects();
  return items.flatMap(({ Statement, Result }) => (Result ? `${Statement} returned ${JSON.stringify(Result)}` : []));
}
