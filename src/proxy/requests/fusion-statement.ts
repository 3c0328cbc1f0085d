import { bindValues, countPlaceholders } from '../../sql/placeholders.js';
import type { SqlMode } from '../../sql/sql-mode.js';
import { COMMAND, TYPE } from '../../wire/constants.js';
import { EmulatedStatement, STATEMENT_LIMITS, valuesTooLong } from '../../wire/emulated-statement.js';
import { isBlob, type Parameter } from '../../wire/execute-parameters.js';
import type { ClientSession } from '../client/client-session.js';
import type { Command } from '../client/command.js';
import type { FusionRunner } from '../fusion/fusion-runner.js';
import { replyFormat } from '../protocol/capabilities.js';
import type { Charset } from '../protocol/charset.js';
import { mysqlError } from '../protocol/mysql-error.js';

/** A prepared Fusion command. It is parsed when it is executed, with its values written in. */
export class FusionStatement {
  readonly #sql: string;
  /** As on a server, the text is read in the mode that held when it was prepared. */
  readonly #mode: SqlMode;
  readonly #statement: EmulatedStatement;
  readonly #session: ClientSession;
  readonly #fusion: FusionRunner;

  constructor(sql: string, mode: SqlMode, session: ClientSession, fusion: FusionRunner) {
    this.#sql = sql;
    this.#mode = mode;
    this.#statement = new EmulatedStatement(countPlaceholders(sql, mode));
    this.#session = session;
    this.#fusion = fusion;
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
        await this.#fusion.cancellable((signal) =>
          session.answer(() => this.#fusion.run(this.#bind(payload), signal, this.#mode), { binary: true }),
        );
        break;
      case COMMAND.STMT_RESET:
        await session.answer(() => undefined, { keepConditions: true });
        break;
      case COMMAND.STMT_FETCH:
        await session.refuse(mysqlError('NO_OPEN_CURSOR', 'A Fusion command sends all of its rows at once.'));
    }
    this.#statement.reset();
  }

  #bind(payload: Buffer | undefined): string {
    if (!payload) throw valuesTooLong();
    const { charset } = this.#session;
    const values = this.#statement.takeParameters(payload).map((parameter) => valueOfParameter(parameter, charset));
    return bindValues(this.#sql, values, this.#mode);
  }
}

function valueOfParameter(parameter: Parameter, charset: Charset): unknown {
  const { type, value } = parameter;
  if (!Buffer.isBuffer(value) || isBlob(parameter)) return value;
  const text = charset.decode(value);
  const isDecimal = (type === TYPE.NEWDECIMAL || type === TYPE.DECIMAL) && /^-?\d+(\.\d+)?$/.test(text);
  // These keep their exact digits. Whatever is not well formed is bound as a string.
  return isDecimal || (type === TYPE.JSON && isJsonObject(text)) ? { toSqlString: (): string => text } : text;
}

function isJsonObject(text: string): boolean {
  try {
    JSON.parse(text);
    return text.startsWith('{');
  } catch {
    return false;
  }
}
