import { isAscii } from 'node:buffer';
import type { Expansion } from '../../engine/compose/with-listings.js';
import { semicolonBeforeCommand } from '../../engine/routing/command-search.js';
import { type Part, partsOf } from '../../engine/routing/script.js';
import { FusionError } from '../../errors/fusion-error.js';
import type { SqlMode } from '../../sql/sql-mode.js';
import { COMMAND } from '../../wire/constants.js';
import type { ClientSession, Outcome } from '../client/client-session.js';
import { type Command, peekPayload } from '../client/command.js';
import type { ProxyContext } from '../context.js';
import type { FusionRunner } from '../fusion/fusion-runner.js';
import { fusionPacketError, PROXY_LIMITS } from '../limits.js';
import { errorFields } from '../protocol/mysql-error.js';
import { commandPayload } from '../upstream/upstream.js';
import { conditionQuery } from './diagnostics.js';
import { fusionTopic, helpResult } from './help.js';
import { parseKill, planKill } from './kill.js';
import { answerProbe } from './no-database.js';
import { relayExpanded, wholeText } from './relay-expanded.js';
import { isSingleStatement } from './statement-match.js';
import { inTurn } from './turns.js';

/** Decides who answers each COM_QUERY: Fusion, the proxy or the database. */
export class Queries {
  readonly #session: ClientSession;
  readonly #fusion: FusionRunner;
  readonly #context: ProxyContext;

  constructor(session: ClientSession, fusion: FusionRunner, context: ProxyContext) {
    this.#session = session;
    this.#fusion = fusion;
    this.#context = context;
  }

  async handle(command: Command): Promise<void> {
    const session = this.#session;
    const { client, upstream } = session;
    const isTooLong = command.length > PROXY_LIMITS.fusionPacket;
    // A script may have a Fusion command anywhere. Otherwise only the opening is held back.
    const isScript = session.allowsScripts && !isTooLong;
    const opening = (await peekPayload(client, command, isScript ? command.length : PROXY_LIMITS.opening)).subarray(1);
    const outline = session.charset.outline(opening);

    const { claims } = this.#fusion.engine;
    if (this.#fusion.keeps(outline) || (isScript && semicolonBeforeCommand(outline, 0, claims) >= 0)) {
      if (isTooLong) return session.reject(fusionPacketError());
      const text = (await client.read()).subarray(1);
      return this.#fusion.cancellable((signal) =>
        isScript ? this.#runScript(text, outline, signal) : this.#runCommand(text, false, signal),
      );
    }
    const answer = opening.length === command.length - 1 && this.#ownAnswer(outline, false);
    if (answer || !upstream) {
      await client.forward(undefined);
      await (answer ? answer() : this.#answerProbe(outline, false));
      return;
    }
    // The bookkeeping is done while the database works.
    const relaying = upstream.relay(client, 'results');
    session.conditions = undefined;
    session.noteStatement(outline);
    await relaying;
  }

  /** Runs the statements in order, as one reply that stops at the first error. */
  async #runScript(text: Buffer, outline: string, signal: AbortSignal): Promise<void> {
    const session = this.#session;
    const standsAlone = (sql: string, from: number): boolean =>
      this.#fusion.engine.claims(sql, from) || conditionQuery(sql, from) !== undefined || !session.upstream;
    const { known, ask } = session.sqlMode;
    const parts = partsOf(outline, standsAlone, {
      known: () => ({ ...known(), doubleBytes: session.charset.doubleBytes }),
      ask,
    });
    // Only a byte beyond ASCII can make the character set matter to where a statement ends.
    const isPlain = isAscii(text);
    for (;;) {
      let part: Part;
      try {
        if (!isPlain) await session.refreshCharsets();
        part = (await parts.next()).value as Part;
        if (signal.aborted) throw new FusionError('FUSION_CANCELLED', 'The script was cancelled.');
      } catch (error) {
        return session.refuse(errorFields(error));
      }
      const { start, end, isLast } = part;
      const sql = outline.slice(start, end);
      const succeeded =
        this.#fusion.engine.claims(sql) || this.#fusion.hidesSecret(sql, part.mode)
          ? await this.#runCommand(text.subarray(start, end), !isLast, signal, { ...part.mode, doubleBytes: undefined })
          : await this.#runOther(text.subarray(start, end), sql, !isLast);
      if (!succeeded || isLast) return;
    }
  }

  async #runCommand(text: Buffer, moreFollows: boolean, signal: AbortSignal, mode?: SqlMode): Promise<boolean> {
    const session = this.#session;
    await session.refreshCharsets();
    if (this.#fusion.engine.formOf(session.charset.outline(text)) === 'with') {
      const expand = (): Promise<Expansion> => this.#fusion.expand(wholeText(text, session.charset), signal, mode);
      return relayExpanded(session, () => inTurn(text.length, signal, expand), { moreFollows });
    }
    const run = (): Promise<Outcome> => this.#fusion.run(session.charset.decode(text), signal, mode);
    return session.answer(() => inTurn(text.length, signal, run), { moreFollows });
  }

  async #runOther(text: Buffer, outline: string, moreFollows: boolean): Promise<boolean> {
    const session = this.#session;
    const answer = this.#ownAnswer(outline, moreFollows);
    if (answer) return answer();
    if (!session.upstream) return this.#answerProbe(outline, moreFollows);
    session.conditions = undefined;
    session.noteStatement(outline);
    const payload = commandPayload(COMMAND.QUERY, text);
    return !(await session.upstream.relay(session.client, 'results', { payload, moreFollows })).failed;
  }

  /** For the server's statements that are about something only the proxy knows. */
  #ownAnswer(sql: string, moreFollows: boolean): (() => Promise<boolean>) | undefined {
    const session = this.#session;
    const conditions = session.conditions ?? (session.upstream ? undefined : []);
    const query = conditions && conditionQuery(sql);
    if (query && isSingleStatement(sql)) {
      return () => session.answer(() => query(conditions), { moreFollows, keepConditions: true });
    }
    const topic = fusionTopic(sql, session.sqlMode.known(), this.#fusion);
    if (topic !== undefined) {
      return () =>
        session.answer(async () => helpResult(topic, (await this.#fusion.engine.session()).registry), { moreFollows });
    }
    const request = parseKill(sql);
    const kill = request && planKill(request, session, this.#context.peers);
    return kill && (() => session.answer(kill, { moreFollows }));
  }

  #answerProbe(sql: string, moreFollows: boolean): Promise<boolean> {
    return this.#session.answer(() => answerProbe(sql, this.#session, this.#context.login.user), { moreFollows });
  }
}
