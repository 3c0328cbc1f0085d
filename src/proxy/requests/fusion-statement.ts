import type { FusionError } from '../../errors/fusion-error.js';
import { jsonObjectEnd } from '../../sql/json-end.js';
import { checkStatementLength } from '../../sql/limits.js';
import { bindValues, countPlaceholders } from '../../sql/placeholders.js';
import { modeOfCommand } from '../../sql/script.js';
import type { SqlMode } from '../../sql/sql-mode.js';
import { ownCopy } from '../../wire/byte-reader.js';
import { COMMAND, TYPE } from '../../wire/constants.js';
import { EmulatedStatement, STATEMENT_LIMITS, valuesTooLong } from '../../wire/emulated-statement.js';
import { isBlob } from '../../wire/execute-parameters.js';
import type { ClientSession, Outcome } from '../client/client-session.js';
import type { Command } from '../client/command.js';
import type { FusionRunner } from '../fusion/fusion-runner.js';
import { replyFormat } from '../protocol/capabilities.js';
import type { Charset } from '../protocol/charset.js';
import { mysqlError } from '../protocol/mysql-error.js';
import { inTurn } from './turns.js';

/** As on a server, the text is read in the character set and the mode that held when it was prepared. */
interface Source {
  /** Bytes are kept outside the heap. */
  bytes: Buffer;
  charset: Charset;
  mode: SqlMode;
}

/** A prepared Fusion command. It is parsed when it is executed, with its values written in. */
export class FusionStatement {
  readonly #source: Source;
  readonly #statement: EmulatedStatement;
  readonly #session: ClientSession;
  readonly #fusion: FusionRunner;

  static async prepare(text: Buffer, session: ClientSession, fusion: FusionRunner): Promise<FusionStatement> {
    const { charset } = session;
    const sql = charset.decode(text);
    checkStatementLength(sql.length);
    const mode = await modeOfCommand(sql, session.sqlMode);
    const statement = new EmulatedStatement(countPlaceholders(sql, mode));
    return new FusionStatement({ bytes: ownCopy(text), charset, mode }, statement, session, fusion);
  }

  private constructor(source: Source, statement: EmulatedStatement, session: ClientSession, fusion: FusionRunner) {
    this.#source = source;
    this.#statement = statement;
    this.#session = session;
    this.#fusion = fusion;
  }

  get size(): number {
    return this.#source.bytes.length + this.#statement.size;
  }

  /** Drops the long data, and makes the next execution fail. */
  fail(error: FusionError): void {
    this.#statement.fail(error);
  }

  describe(id: number): Buffer[] {
    const { request, status } = this.#session;
    return this.#statement.describe(id, { ...replyFormat(request), status });
  }

  async handle({ code, length }: Command): Promise<void> {
    const session = this.#session;
    const isTooLong = length > STATEMENT_LIMITS.values;
    const payload = isTooLong ? void (await session.client.forward(undefined)) : await session.client.read();
    switch (code) {
      case COMMAND.STMT_SEND_LONG_DATA:
        return payload ? this.#statement.addLongData(payload) : this.#statement.fail(valuesTooLong());
      case COMMAND.STMT_EXECUTE:
        await session.refreshCharsets();
        await this.#fusion.cancellable((signal) => session.answer(() => this.#run(payload, signal), { binary: true }));
        break;
      case COMMAND.STMT_RESET:
        await session.answer(() => undefined, { keepConditions: true });
        break;
      case COMMAND.STMT_FETCH:
        await session.refuse(mysqlError('NO_OPEN_CURSOR', 'A Fusion command sends all of its rows at once.'));
    }
    this.#statement.reset();
  }

  #run(payload: Buffer | undefined, signal: AbortSignal): Promise<Outcome> {
    if (!payload) throw valuesTooLong();
    return inTurn(this.size + payload.length, signal, () =>
      this.#fusion.run(this.#bind(payload), signal, this.#source.mode),
    );
  }

  #bind(payload: Buffer): string {
    const { bytes, charset, mode } = this.#source;
    let length = 0;
    const values = this.#statement.takeParameters(payload).map((parameter) => {
      const { value } = parameter;
      if (!Buffer.isBuffer(value)) return value;
      const text = isBlob(parameter) ? value.toString() : this.#session.charset.decode(value);
      // Quoting values that can only be refused would cost more than reading them.
      length += text.length;
      checkStatementLength(length);
      return isBlob(parameter) ? value : valueOfText(text, parameter.type);
    });
    return bindValues(charset.decode(bytes), values, mode);
  }
}

function valueOfText(text: string, type: number): unknown {
  const isDecimal = (type === TYPE.NEWDECIMAL || type === TYPE.DECIMAL) && /^-?\d+(\.\d+)?$/.test(text);
  // These keep their exact digits. Whatever is not well formed is bound as a string.
  return isDecimal || (type === TYPE.JSON && isJsonObject(text)) ? { toSqlString: (): string => text } : text;
}

function isJsonObject(text: string): boolean {
  // This refuses a value that is past the limits on JSON before it is built.
  if (!text.startsWith('{') || jsonObjectEnd(text, 0) < 0) return false;
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
