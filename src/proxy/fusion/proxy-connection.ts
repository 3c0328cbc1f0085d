import type { HostConnection } from '../../engine/run/host.js';
import { FusionError } from '../../errors/fusion-error.js';
import { type Destination, moveSession } from '../../session/move.js';
import type { RawSession } from '../../session/server.js';
import { formatFor } from '../../sql/mysql2-format.js';
import { COMMAND } from '../../wire/constants.js';
import { firstRowSet } from '../../wire/result-collector.js';
import type { ClientSession } from '../client/client-session.js';
import { noDatabaseError } from '../requests/no-database.js';
import type { UpstreamConnector } from '../upstream/connector.js';
import { commandPayload, type Upstream } from '../upstream/upstream.js';
import { queryOutcome } from './row-values.js';
import { upstreamMover } from './workspace-switch.js';

/** A handler's `context.connection`: the client's own upstream, one call at a time. */
export class ProxyHostConnection implements HostConnection {
  readonly #session: ClientSession;
  readonly #connector: UpstreamConnector | undefined;
  #queue: Promise<unknown> = Promise.resolve();
  #isEnding = false;

  constructor(session: ClientSession, connector: UpstreamConnector | undefined) {
    this.#session = session;
    this.#connector = connector;
  }

  query<Rows>(sql: string, values?: unknown[]): Promise<[Rows, unknown]> {
    const session = this.#session;
    return this.#inTurn(async (upstream) => {
      const bound = formatFor(session.sqlMode.known(), sql, values);
      session.noteStatement(sql);
      const results = await upstream.request(commandPayload(COMMAND.QUERY, session.charset.encode(bound)));
      return queryOutcome(results, session.resultCharset) as [Rows, unknown];
    });
  }

  rawSession(): Promise<RawSession> {
    return this.#inTurn(async (upstream, connector) => {
      const session = upstream.asSqlSession(this.#session);
      return {
        ...session,
        isStateless: false,
        rows: (sql) => this.#inTurn(() => session.rows(sql)),
        raw: (sql, limit) =>
          this.#inTurn(() => upstream.request(commandPayload(COMMAND.QUERY, sql), limit)).then(firstRowSet),
        interrupter: async () => () => connector.interrupt(upstream),
      };
    });
  }

  switchTo(destination: Destination, signal: AbortSignal): Promise<void> {
    return this.#inTurn((upstream, connector) =>
      moveSession(upstreamMover(this.#session, upstream, connector, signal), destination, signal),
    );
  }

  /** Drops the calls that an ended command left waiting, and waits for the one on the wire. */
  async settle(): Promise<void> {
    this.#isEnding = true;
    await this.#queue;
    this.#isEnding = false;
  }

  #inTurn<Result>(work: (upstream: Upstream, connector: UpstreamConnector) => Promise<Result>): Promise<Result> {
    const turn = this.#queue.then(async () => {
      if (this.#isEnding) throw new FusionError('FUSION_CANCELLED', 'The command ended before this statement ran.');
      await this.#session.refreshCharsets();
      const { upstream } = this.#session;
      if (!upstream || !this.#connector) throw noDatabaseError();
      return work(upstream, this.#connector);
    });
    this.#queue = turn.catch(() => {});
    return turn;
  }
}
