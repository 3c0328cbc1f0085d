import { limitExceeded } from '../../errors/fusion-error.js';
import { maySetCharset } from '../../sql/sql-mode.js';
import { ByteReader, ownCopy } from '../../wire/byte-reader.js';
import { COMMAND } from '../../wire/constants.js';
import type { PacketChannel } from '../../wire/packet-channel.js';
import type { ClientSession } from '../client/client-session.js';
import { type Command, peekPayload } from '../client/command.js';
import type { FusionRunner } from '../fusion/fusion-runner.js';
import { fusionPacketError, PROXY_LIMITS } from '../limits.js';
import { errorFields, mysqlError } from '../protocol/mysql-error.js';
import { FusionStatement } from './fusion-statement.js';
import { noDatabaseError } from './no-database.js';
import { StatementMemory } from './statement-memory.js';
import { inTurn } from './turns.js';
import { expectsReply, UpstreamStatement } from './upstream-statement.js';

/** With this id MariaDB's drivers execute a statement without waiting for the reply to its preparation. */
const LAST_PREPARED = 0xffffffff;

// These are for the process, like its heap. They are apart so that the database's statements never crowd commands out.
const commandMemory = new StatementMemory();
const upstreamMemory = new StatementMemory();
/** COM_CHANGE_USER gives a connection new statements in place of its old ones. */
const statementsOf = new WeakMap<PacketChannel, PreparedStatements>();

/** One client's prepared statements, Fusion's and the database's, under one series of ids. */
export class PreparedStatements {
  readonly #statements = new Map<number, FusionStatement | UpstreamStatement>();
  readonly #session: ClientSession;
  readonly #fusion: FusionRunner;
  /** A preparation that fails uses up its id too, so that LAST_PREPARED never falls back on an older statement. */
  #lastId = 0;

  constructor(session: ClientSession, fusion: FusionRunner) {
    this.#session = session;
    this.#fusion = fusion;
    const { client } = session;
    const former = statementsOf.get(client);
    if (former) former.clear();
    else client.stream.once('close', () => statementsOf.get(client)?.clear());
    statementsOf.set(client, this);
  }

  async prepare(command: Command): Promise<void> {
    const session = this.#session;
    const { client, upstream } = session;
    const statementId = this.#nextId();
    const opening = await peekPayload(client, command, PROXY_LIMITS.opening);
    const outline = session.charset.outline(opening.subarray(1));
    if (this.#fusion.keeps(outline)) return this.#prepareFusion(command, statementId);
    if (!upstream) return session.reject(noDatabaseError());

    session.conditions = undefined;
    const { prepared } = await upstream.relay(client, 'prepared', { statementId });
    if (!prepared) return;
    const isKept = opening.length === command.length && !upstreamMemory.hold(client, statementId, opening.length);
    const payload = isKept ? ownCopy(opening) : undefined;
    const preparation = { ...prepared, upstream, payload, maySetCharset: maySetCharset(outline) };
    this.#statements.set(statementId, new UpstreamStatement(session, preparation));
  }

  /** For every command that names a prepared statement. */
  async handle(command: Command): Promise<void> {
    const session = this.#session;
    const named = new ByteReader(await peekPayload(session.client, command, 5), 1).uint(4);
    const id = named === LAST_PREPARED ? this.#lastId : named;
    const statement = this.#statements.get(id);
    if (command.code === COMMAND.STMT_CLOSE) this.#forget(id);
    if (statement) await statement.handle(command);
    else if (!expectsReply(command.code)) await session.client.forward(undefined);
    else await session.reject(mysqlError('UNKNOWN_STATEMENT', `Unknown prepared statement ${named}.`));
    if (statement instanceof FusionStatement && this.#statements.has(id)) this.#recount(id, statement);
  }

  clear(): void {
    for (const id of this.#statements.keys()) this.#forget(id);
  }

  #forget(id: number): void {
    this.#statements.delete(id);
    commandMemory.release(this.#session.client, id);
    upstreamMemory.release(this.#session.client, id);
  }

  /** Long data comes and goes. */
  #recount(id: number, statement: FusionStatement): void {
    const refusal = commandMemory.hold(this.#session.client, id, statement.size);
    if (!refusal) return;
    statement.fail(refusal);
    commandMemory.hold(this.#session.client, id, statement.size);
  }

  async #prepareFusion(command: Command, id: number): Promise<void> {
    const session = this.#session;
    if (command.length > PROXY_LIMITS.fusionPacket) return session.reject(fusionPacketError());
    if (this.#statements.size >= PROXY_LIMITS.preparedStatements) {
      return session.reject(
        limitExceeded('Too many prepared statements are open', PROXY_LIMITS.preparedStatements, 'a connection'),
      );
    }
    const text = (await session.client.read()).subarray(1);
    await session.refreshCharsets();
    await this.#fusion.cancellable(async (signal) => {
      try {
        await session.client.writeAll(await inTurn(text.length, signal, () => this.#addCommand(id, text)));
      } catch (error) {
        await session.refuse(errorFields(error));
      }
    });
  }

  /** Gives the reply. */
  async #addCommand(id: number, text: Buffer): Promise<Buffer[]> {
    const statement = await FusionStatement.prepare(text, this.#session, this.#fusion);
    const refusal = commandMemory.hold(this.#session.client, id, statement.size);
    if (refusal) throw refusal;
    this.#statements.set(id, statement);
    return statement.describe(id);
  }

  #nextId(): number {
    do this.#lastId = (this.#lastId % (2 ** 31 - 1)) + 1;
    while (this.#statements.has(this.#lastId));
    return this.#lastId;
  }
}
