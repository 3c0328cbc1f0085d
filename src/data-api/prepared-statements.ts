import { isUtf8 } from 'node:buffer';
import type { ErrorCode } from '../errors/codes.js';
import { FusionError, hasCode } from '../errors/fusion-error.js';
import { codeOf } from '../sql/lexer.js';
import { quoteString } from '../sql/quoting.js';
import type { SqlMode } from '../sql/sql-mode.js';
import { isNameCode, isQuote } from '../sql/text.js';
import { EmulatedStatement, STATEMENT_LIMITS } from '../wire/emulated-statement.js';
import { isBlob, type Parameter } from '../wire/execute-parameters.js';
import { DatabaseError } from './failures.js';
import type { StatelessSession } from './stateless-session.js';

const WRONG_ARGUMENTS = 1210;
const UNKNOWN_STATEMENT = 1243;
const TOO_MANY_PLACEHOLDERS = 1390;

/** The text up to a placeholder, or after the last one. */
interface Piece {
  text: string;
  /** Whether the placeholder belongs to a LIMIT. */
  takesCount: boolean;
}

/**
 * Prepared statements, kept on the client. Values become literals, because the Data API's own `args` can carry
 * neither bytes nor 64-bit integers.
 */
export class PreparedStatements {
  readonly #session: StatelessSession;
  readonly #statements = new Map<number, { pieces: Piece[]; statement: EmulatedStatement }>();
  #lastId = 0;

  constructor(session: StatelessSession) {
    this.#session = session;
  }

  /** The reply to COM_STMT_PREPARE. */
  prepare(sql: string): Buffer[] {
    const pieces = splitAtPlaceholders(sql, this.#session.mode);
    const statement = asServer(
      'FUSION_LIMIT_EXCEEDED',
      TOO_MANY_PLACEHOLDERS,
      () => new EmulatedStatement(pieces.length - 1),
    );
    this.#statements.set(++this.#lastId, { pieces, statement });
    return statement.describe(this.#lastId, { status: this.#session.status });
  }

  /** The statement that a COM_STMT_EXECUTE stands for. */
  bind(command: Buffer): string {
    const prepared = this.#statements.get(command.readUInt32LE(1));
    if (!prepared) throw new DatabaseError(UNKNOWN_STATEMENT, 'This prepared statement has been closed.');
    const { pieces, statement } = prepared;
    const parameters = asServer('FUSION_INVALID_VALUE', WRONG_ARGUMENTS, () => statement.takeParameters(command));
    return pieces
      .map(({ text, takesCount }, index) => {
        const parameter = parameters[index];
        if (!parameter) return text;
        // A server takes a bound string as a row count, but not a quoted one.
        if (takesCount && /^\d+$/.test(String(parameter.value))) return text + parameter.value;
        return text + literalOf(parameter, this.#session.mode);
      })
      .join('');
  }

  close(command: Buffer): void {
    this.#statements.delete(command.readUInt32LE(1));
  }

  clear(): void {
    this.#statements.clear();
  }
}

function splitAtPlaceholders(sql: string, mode: SqlMode): Piece[] {
  // A literal must not run into its neighbour, as in LIMIT? or x?.
  const gapAt = (at: number): string =>
    isNameCode(sql.charCodeAt(at)) || isQuote(sql.charCodeAt(at)) || /[.?@-]/.test(sql.charAt(at)) ? ' ' : '';
  const pieces: Piece[] = [];
  let from = 0;
  let lead = '';
  let takesCount = false;
  for (const { text, start } of codeOf(sql, mode)) {
    takesCount = /^(LIMIT|OFFSET)$/i.test(text) || (takesCount && /^(\?|,|\d+)$/.test(text));
    if (text !== '?') continue;
    pieces.push({ text: lead + sql.slice(from, start) + gapAt(start - 1), takesCount });
    // One too many is enough for the refusal.
    if (pieces.length > STATEMENT_LIMITS.placeholders) break;
    from = start + 1;
    lead = gapAt(from);
  }
  return [...pieces, { text: lead + sql.slice(from), takesCount: false }];
}

/** Gives one kind of failure the number that a server gives it, so that both transports fail alike. */
function asServer<T>(code: ErrorCode, errno: number, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw hasCode(error, code) ? new DatabaseError(errno, error.message) : error;
  }
}

function literalOf(parameter: Parameter, mode: SqlMode): string {
  const { value } = parameter;
  if (value === null) return 'NULL';
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'number') return numberLiteral(value);
  if (typeof value !== 'string' && (isBlob(parameter) || !isUtf8(value))) return `X'${value.toString('hex')}'`;
  return quoteString(value.toString(), mode);
}

function numberLiteral(value: number): string {
  if (!Number.isFinite(value)) throw new FusionError('FUSION_INVALID_VALUE', `SQL has no value for ${value}.`);
  // Without an exponent the server would take a fraction for a DECIMAL.
  return Number.isSafeInteger(value) || String(value).includes('e') ? String(value) : `${value}e0`;
}
