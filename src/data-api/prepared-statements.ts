import { isUtf8 } from 'node:buffer';
import { FusionError } from '../errors/fusion-error.js';
import { isNameCode, isQuote } from '../sql/text.js';
import { ByteWriter } from '../wire/byte-writer.js';
import { encodeColumnDefinition } from '../wire/column-definition.js';
import { COLLATION, MARKER, TYPE } from '../wire/constants.js';
import { decodeParameters, type Parameter, parameterTypes } from '../wire/execute-parameters.js';
import { encodeEof } from '../wire/status-packets.js';
import { DatabaseError } from './failures.js';
import { tokensOf } from './sql-tokens.js';
import type { StatelessSession } from './stateless-session.js';

const MAX_PARAMETERS = 0xffff;
const WRONG_ARGUMENTS = 1210;
const UNKNOWN_STATEMENT = 1243;
const TOO_MANY_PLACEHOLDERS = 1390;
const BLOB_TYPES: number[] = [TYPE.TINY_BLOB, TYPE.BLOB, TYPE.MEDIUM_BLOB, TYPE.LONG_BLOB];
const PARAMETER_COLUMN = { name: '?', type: TYPE.VAR_STRING, characterSet: COLLATION.BINARY, length: 0 };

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
  readonly #statements = new Map<number, Piece[]>();
  #lastId = 0;

  constructor(session: StatelessSession) {
    this.#session = session;
  }

  /** The reply to COM_STMT_PREPARE. It describes no columns: those come with each execution. */
  prepare(sql: string): Buffer[] {
    const pieces = splitAtPlaceholders(sql, this.#session.noBackslashEscapes);
    const count = pieces.length - 1;
    if (count > MAX_PARAMETERS) {
      throw new DatabaseError(TOO_MANY_PLACEHOLDERS, `A statement can have at most ${MAX_PARAMETERS} placeholders.`);
    }
    this.#statements.set(++this.#lastId, pieces);
    const header = new ByteWriter().uint(MARKER.OK, 1).uint(this.#lastId, 4).uint(0, 2).uint(count, 2).zeros(3);
    if (count === 0) return [header.toBuffer()];
    const parameters = new Array<Buffer>(count).fill(encodeColumnDefinition(PARAMETER_COLUMN));
    return [header.toBuffer(), ...parameters, encodeEof({ status: this.#session.status })];
  }

  /** The statement that a COM_STMT_EXECUTE stands for. */
  bind(command: Buffer): string {
    const pieces = this.#statements.get(command.readUInt32LE(1));
    if (!pieces) throw new DatabaseError(UNKNOWN_STATEMENT, 'This prepared statement has been closed.');
    const parameters = readParameters(command, pieces.length - 1);
    return pieces
      .map(({ text, takesCount }, index) => {
        const parameter = parameters[index];
        if (!parameter) return text;
        // A server takes a bound string as a row count, but not a quoted one.
        if (takesCount && /^\d+$/.test(String(parameter.value))) return text + parameter.value;
        return text + literalOf(parameter, this.#session.noBackslashEscapes);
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

function splitAtPlaceholders(sql: string, noBackslashEscapes: boolean): Piece[] {
  // A literal must not run into its neighbour, as in LIMIT? or x?.
  const gapAt = (at: number): string =>
    isNameCode(sql.charCodeAt(at)) || isQuote(sql.charCodeAt(at)) || /[.?@-]/.test(sql.charAt(at)) ? ' ' : '';
  const pieces: Piece[] = [];
  let from = 0;
  let lead = '';
  let takesCount = false;
  for (const { text, start } of tokensOf(sql, noBackslashEscapes)) {
    takesCount = /^(LIMIT|OFFSET)$/i.test(text) || (takesCount && /^(\?|,|\d+)$/.test(text));
    if (text !== '?') continue;
    pieces.push({ text: lead + sql.slice(from, start) + gapAt(start - 1), takesCount });
    from = start + 1;
    lead = gapAt(from);
  }
  return [...pieces, { text: lead + sql.slice(from), takesCount: false }];
}

/** The packet does not say how many values it holds, so too few show only as a packet that cannot be read. */
function readParameters(command: Buffer, count: number): Parameter[] {
  try {
    const types = parameterTypes(command, count);
    if (types || count === 0) return decodeParameters(command, types ?? Buffer.alloc(0));
  } catch {
    // Reported below.
  }
  throw new DatabaseError(WRONG_ARGUMENTS, `The statement has ${count} placeholders, but fewer values were given.`);
}

function literalOf({ type, value }: Parameter, noBackslashEscapes: boolean): string {
  if (value === null) return 'NULL';
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'number') return numberLiteral(value);
  if (typeof value !== 'string' && (BLOB_TYPES.includes(type) || !isUtf8(value))) return `X'${value.toString('hex')}'`;
  return `'${value.toString().replace(noBackslashEscapes ? /'/g : /['\\]/g, '$&$&')}'`;
}

function numberLiteral(value: number): string {
  if (!Number.isFinite(value)) throw new FusionError('FUSION_INVALID_VALUE', `SQL has no value for ${value}.`);
  // Without an exponent the server would take a fraction for a DECIMAL.
  return Number.isSafeInteger(value) || String(value).includes('e') ? String(value) : `${value}e0`;
}
