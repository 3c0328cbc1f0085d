import { COMMAND } from '../../wire/constants.js';
import { parameterTypes, typesFlagOffset } from '../../wire/execute-parameters.js';
import type { ReplyShape } from '../../wire/reply-tracker.js';
import type { ClientSession } from '../client/client-session.js';
import { type Command, peekPayload } from '../client/command.js';
import { MysqlError, mysqlError } from '../protocol/mysql-error.js';
import type { Upstream } from '../upstream/upstream.js';

const CURSOR_FLAGS = 0x07;

export function expectsReply(code: number): boolean {
  return code !== COMMAND.STMT_CLOSE && code !== COMMAND.STMT_SEND_LONG_DATA;
}

export interface Preparation {
  upstream: Upstream;
  id: number;
  parameterCount: number;
  maySetCharset: boolean;
  /** The COM_STMT_PREPARE, unless it was too long to keep, or too much is kept already. */
  payload: Buffer | undefined;
}

/**
 * A statement that the database prepared. Drivers cache these, and after USE WORKSPACE the old id could name another
 * statement, so clients get an id of the proxy's and the statement is prepared again where it is next used.
 */
export class UpstreamStatement {
  readonly #session: ClientSession;
  #preparation: Preparation;
  #types: Buffer | undefined;
  #upstreamLacksTypes = false;

  constructor(session: ClientSession, preparation: Preparation) {
    this.#session = session;
    this.#preparation = preparation;
  }

  async handle(command: Command): Promise<void> {
    const session = this.#session;
    const { client } = session;
    if (session.upstream !== this.#preparation.upstream) {
      const refusal = command.code === COMMAND.STMT_CLOSE || (await this.#prepareAgain());
      if (refusal instanceof MysqlError && expectsReply(command.code)) return session.reject(refusal);
      if (refusal) return void (await client.forward(undefined));
    }

    const { upstream, id, parameterCount } = this.#preparation;
    const headSize = typesFlagOffset(parameterCount) + 1 + parameterCount * 2;
    const head = await peekPayload(client, command, headSize);
    head.writeUInt32LE(id, 1);
    if (!expectsReply(command.code)) return upstream.pass(client);

    let payload: Buffer | undefined;
    if (command.code === COMMAND.STMT_EXECUTE) {
      session.conditions = undefined;
      if (this.#preparation.maySetCharset) session.forgetCharsets();
      const types = head.length === headSize ? parameterTypes(head, parameterCount) : undefined;
      if (!types && this.#types && this.#upstreamLacksTypes) payload = withTypes(await client.read(), this.#types);
      this.#types = types ?? this.#types;
      this.#upstreamLacksTypes = false;
    }
    await upstream.relay(client, shapeOf(command.code, head), { payload });
  }

  async #prepareAgain(): Promise<MysqlError | undefined> {
    const { payload } = this.#preparation;
    const { upstream } = this.#session;
    if (!payload || !upstream) {
      return mysqlError('UNKNOWN_STATEMENT', 'This statement was prepared in another workspace. Prepare it again.');
    }
    try {
      this.#preparation = { ...this.#preparation, upstream, id: await upstream.prepare(payload) };
      this.#upstreamLacksTypes = true;
      return undefined;
    } catch (error) {
      if (error instanceof MysqlError) return error;
      throw error;
    }
  }
}

function shapeOf(code: number, head: Buffer): ReplyShape {
  if (code === COMMAND.STMT_FETCH) return 'rows';
  return code === COMMAND.STMT_EXECUTE && (head[5] ?? 0) & CURSOR_FLAGS ? 'cursor' : 'results';
}

function withTypes(execute: Buffer, types: Buffer): Buffer {
  const flagOffset = typesFlagOffset(types.length / 2);
  return Buffer.concat([execute.subarray(0, flagOffset), Buffer.of(1), types, execute.subarray(flagOffset + 1)]);
}
