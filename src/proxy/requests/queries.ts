import { FusionError } from '../../errors/fusion-error.js';
import { type Segment, splitScript } from '../../sql/statements.js';
import { COMMAND, STATUS } from '../../wire/constants.js';
import type { ClientSession } from '../client/client-session.js';
import { type Command, peekPayload } from '../client/command.js';
import type { ProxyContext } from '../context.js';
import type { FusionRunner } from '../fusion/fusion-runner.js';
import { fusionPacketError, PROXY_LIMITS } from '../limits.js';
import { commandPayload } from '../upstream/upstream.js';
import { conditionQuery } from './diagnostics.js';
import { parseKill, planKill } from './kill.js';
import { answerProbe } from './no-database.js';
import { isSingleStatement } from './statement-match.js';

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

    if (isScript ? this.#hasFusion(outline) : this.#fusion.claims(outline)) {
      if (isTooLong) return session.reject(fusionPacketError());
      const text = (await client.read()).subarray(1);
      return this.#fusion.cancellable((signal) => this.#runScript(text, signal));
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

  #hasFusion(outline: string): boolean {
    if (!outline.includes(';')) return this.#fusion.claims(outline);
    return this.#split(outline, this.#fusion.claims).some(({ fusion }) => fusion);
  }

  #split(outline: string, isFusion: (sql: string, from: number) => boolean): Segment[] {
    const noBackslashEscapes = Boolean(this.#session.status & STATUS.NO_BACKSLASH_ESCAPES);
    return splitScript(outline, { isFusion, noBackslashEscapes });
  }

  /** Runs the statements in order, as one reply that stops at the first error. */
  async #runScript(text: Buffer, signal: AbortSignal): Promise<void> {
    const session = this.#session;
    await session.refreshCharsets();
    const outline = session.charset.outline(text);
    const standsAlone = (sql: string, from: number): boolean =>
      this.#fusion.claims(sql, from) || conditionQuery(sql, from) !== undefined || !session.upstream;
    const segments = session.allowsScripts ? this.#split(outline, standsAlone) : [{ start: 0, end: text.length }];

    for (const [index, { start, end }] of segments.entries()) {
      if (signal.aborted) return session.refuse(new FusionError('FUSION_CANCELLED', 'The script was cancelled.'));
      const moreFollows = index < segments.length - 1;
      if (!(await this.#runSegment(text.subarray(start, end), outline.slice(start, end), moreFollows, signal))) return;
    }
  }

  async #runSegment(text: Buffer, outline: string, moreFollows: boolean, signal: AbortSignal): Promise<boolean> {
    const session = this.#session;
    if (this.#fusion.claims(outline)) {
      await session.refreshCharsets();
      return session.answer(() => this.#fusion.run(session.charset.decode(text), signal), { moreFollows });
    }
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
    const request = parseKill(sql);
    const kill = request && planKill(request, session, this.#context.peers);
    return kill && (() => session.answer(kill, { moreFollows }));
  }

  #answerProbe(sql: string, moreFollows: boolean): Promise<boolean> {
    return this.#session.answer(() => answerProbe(sql, this.#session, this.#context.login.user), { moreFollows });
  }
}
