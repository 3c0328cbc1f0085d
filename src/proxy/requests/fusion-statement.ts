import { bindParameters, countParameters, piecesToBind } from '../../engine/routing/form-values.js';
import type { FormKind } from '../../engine/routing/forms.js';
import { modeOfCommand } from '../../engine/routing/script.js';
import type { FusionError } from '../../errors/fusion-error.js';
import { jsonObjectEnd } from '../../sql/json-end.js';
import { checkStatementLength } from '../../sql/limits.js';
import type { PreparedValue } from '../../sql/prepared-values.js';
import type { SqlMode } from '../../sql/sql-mode.js';
import { ownCopy } from '../../wire/byte-reader.js';
import { COMMAND, TYPE } from '../../wire/constants.js';
import { EmulatedStatement, STATEMENT_LIMITS, valuesTooLong } from '../../wire/emulated-statement.js';
import { isBlob, type Parameter } from '../../wire/execute-parameters.js';
import type { ClientSession } from '../client/client-session.js';
import type { Command } from '../client/command.js';
import type { FusionRunner } from '../fusion/fusion-runner.js';
import { replyFormat } from '../protocol/capabilities.js';
import type { Charset } from '../protocol/charset.js';
import { mysqlError } from '../protocol/mysql-error.js';
import { relayExpanded } from './relay-expanded.js';
import { inTurn } from './turns.js';

/** As on a server, the text is read in the character set and the mode that held when it was prepared. */
interface Source {
  /** Bytes are kept outside the heap. */
  bytes: Buffer;
  charset: Charset;
  mode: SqlMode;
  form: FormKind | undefined;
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
    const form = fusion.engine.formOf(sql);
    const statement = new EmulatedStatement(countParameters(piecesToBind(sql, form !== undefined, mode), mode));
    return new FusionStatement({ bytes: ownCopy(text), charset, mode, form }, statement, session, fusion);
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
        await this.#fusion.cancellable((signal) => this.#execute(payload, signal));
        break;
      case COMMAND.STMT_RESET:
        await session.answer(() => undefined, { keepConditions: true });
        break;
      case COMMAND.STMT_FETCH:
        await session.refuse(mysqlError('NO_OPEN_CURSOR', 'A Fusion command sends all of its rows at once.'));
    }
    this.#statement.reset();
  }

  #execute(payload: Buffer | undefined, signal: AbortSignal): Promise<boolean> {
    const { mode, form } = this.#source;
    const bound = <Result>(use: (sql: string) => Promise<Result>): Promise<Result> => {
      if (!payload) throw valuesTooLong();
      return inTurn(this.size + payload.length, signal, () => use(this.#bind(payload)));
    };
    return form === 'with'
      ? relayExpanded(this.#session, () => bound((sql) => this.#fusion.expand(sql, signal, mode)), { binary: true })
      : this.#session.answer(() => bound((sql) => this.#fusion.run(sql, signal, mode)), { binary: true });
  }

  #bind(payload: Buffer): string {
    const { bytes, charset, mode, form } = this.#source;
    const { encode, decode } = this.#session.charset;
    let length = 0;
    const textOf = (parameter: Parameter, value: Buffer): string => {
      const text = isBlob(parameter) ? value.toString() : decode(value);
      // Quoting values that can only be refused would cost more than reading them.
      length += text.length;
      checkStatementLength(length);
      return text;
    };
    const pieces = piecesToBind(charset.decode(bytes), form !== undefined, mode);
    return bindParameters(pieces, this.#statement.takeParameters(payload), mode, {
      forCommand(parameter): unknown {
        const { value, type } = parameter;
        if (!Buffer.isBuffer(value)) return value;
        const text = textOf(parameter, value);
        return isBlob(parameter) ? value : valueOfText(text, type);
      },
      forSql(parameter): PreparedValue {
        const { value } = parameter;
        if (!Buffer.isBuffer(value)) return value;
        const text = textOf(parameter, value);
        return isBlob(parameter) || !encode(text).equals(value) ? value : text;
      },
    });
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
