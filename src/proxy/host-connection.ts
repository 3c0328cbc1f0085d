import { FusionError } from '../errors/fusion-error.js';
import type { HostConnection } from '../fusion/host.js';
import { COMMAND, STATUS } from '../wire/constants.js';
import type { Database } from './database.js';
import { noDatabaseError } from './no-database.js';
import { queryOutcome } from './row-values.js';
import { bindServerValues } from './server-values.js';
import type { Session } from './session.js';
import { commandPayload, type Upstream } from './upstream.js';
import { openLike } from './workspace-switch.js';

/** A handler's `context.connection`: the client's own upstream, one call at a time. */
export class ProxyHostConnection implements HostConnection {
  readonly #session: Session;
  readonly #database: Database | undefined;
  #queue: Promise<unknown> = Promise.resolve();
  #isEnding = false;

  constructor(session: Session, database: Database | undefined) {
    this.#session = session;
    this.#database = database;
  }

  query<Rows>(sql: string, values?: unknown[]): Promise<[Rows, unknown]> {
    const session = this.#session;
    return this.#inTurn(async (upstream) => {
      const bound = bindServerValues(sql, values, Boolean(upstream.status & STATUS.NO_BACKSLASH_ESCAPES));
      session.noteStatement(sql);
      const results = await upstream.request(commandPayload(COMMAND.QUERY, session.charset.encode(bound)));
      return queryOutcome(results, session.resultCharset) as [Rows, unknown];
    });
  }

  switchTo({ endpoint, database: name }: { endpoint?: string; database?: string }, signal: AbortSignal): Promise<void> {
    const session = this.#session;
    return this.#inTurn(async (upstream, database) => {
      if (endpoint !== undefined) {
        session.useUpstream(await openLike(session, upstream, database, { endpoint, database: name }, signal));
      } else if (name !== undefined) {
        await upstream.request(commandPayload(COMMAND.INIT_DB, session.charset.encode(name)));
      }
    });
  }

  /** Drops the calls that an ended command left waiting, and waits for the one on the wire. */
  async settle(): Promise<void> {
    this.#isEnding = true;
    await this.#queue;
    this.#isEnding = false;
  }

  #inTurn<Result>(work: (upstream: Upstream, database: Database) => Promise<Result>): Promise<Result> {
    const turn = this.#queue.then(async () => {
      if (this.#isEnding) throw new FusionError('FUSION_CANCELLED', 'The command ended before this statement ran.');
      await this.#session.refreshCharsets();
      const { upstream } = this.#session;
      if (!upstream || !this.#database) throw noDatabaseError();
      return work(upstream, this.#database);
    });
    this.#queue = turn.catch(() => {});
    return turn;
  }
}
