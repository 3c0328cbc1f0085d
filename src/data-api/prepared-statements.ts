import { isUtf8 } from 'node:buffer';
import type { ErrorCode } from '../errors/codes.js';
import { hasCode } from '../errors/fusion-error.js';
import { PreparedText, type PreparedValue } from '../sql/prepared-values.js';
import { EmulatedStatement } from '../wire/emulated-statement.js';
import { isBlob, type Parameter } from '../wire/execute-parameters.js';
import { DatabaseError } from './failures.js';
import type { StatelessSession } from './stateless-session.js';

const WRONG_ARGUMENTS = 1210;
const UNKNOWN_STATEMENT = 1243;
const TOO_MANY_PLACEHOLDERS = 1390;

/**
 * Prepared statements, kept on the client. Values become literals, because the Data API's own `args` can carry
 * neither bytes nor 64-bit integers.
 */
export class PreparedStatements {
  readonly #session: StatelessSession;
  readonly #statements = new Map<number, { text: PreparedText; statement: EmulatedStatement }>();
  #lastId = 0;

  constructor(session: StatelessSession) {
    this.#session = session;
  }

  /** The reply to COM_STMT_PREPARE. */
  prepare(sql: string): Buffer[] {
    const text = new PreparedText(sql, this.#session.mode);
    const statement = asServer(
      'FUSION_LIMIT_EXCEEDED',
      TOO_MANY_PLACEHOLDERS,
      () => new EmulatedStatement(text.parameterCount),
    );
    this.#statements.set(++this.#lastId, { text, statement });
    return statement.describe(this.#lastId, { status: this.#session.status });
  }

  /** The statement that a COM_STMT_EXECUTE stands for. */
  bind(command: Buffer): string {
    const prepared = this.#statements.get(command.readUInt32LE(1));
    if (!prepared) throw new DatabaseError(UNKNOWN_STATEMENT, 'This prepared statement has been closed.');
    const { text, statement } = prepared;
    const parameters = asServer('FUSION_INVALID_VALUE', WRONG_ARGUMENTS, () => statement.takeParameters(command));
    return text.fill(parameters.map(valueOfParameter), this.#session.mode);
  }

  close(command: Buffer): void {
    this.#statements.delete(command.readUInt32LE(1));
  }

  clear(): void {
    this.#statements.clear();
  }
}

/** Gives one kind of failure the number that a server gives it, so that both transports fail alike. */
function asServer<T>(code: ErrorCode, errno: number, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw hasCode(error, code) ? new DatabaseError(errno, error.message) : error;
  }
}

function valueOfParameter(parameter: Parameter): PreparedValue {
  const { value } = parameter;
  return Buffer.isBuffer(value) && !isBlob(parameter) && isUtf8(value) ? value.toString() : value;
}
