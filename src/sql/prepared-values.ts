// Inlines a prepared statement's values into its SQL, for when the client has to send it as plain text.
import { FusionError } from '../errors/fusion-error.js';
import { Lexer } from './lexer.js';
import { quoteString } from './quoting.js';
import type { SqlMode } from './sql-mode.js';
import { isNameCode, isQuote } from './text.js';

export type PreparedValue = null | boolean | bigint | number | string | Uint8Array;

/** The text up to a placeholder, or after the last one. */
interface Piece {
  text: string;
  /** Whether the placeholder belongs to a LIMIT. */
  takesCount: boolean;
}

/** The protocol's limit. Scanning stops just past it, which is enough for the caller to refuse the statement. */
const MOST_PARAMETERS = 0xffff;

/** Server SQL, cut at the placeholders that the server would find. */
export class PreparedText {
  readonly #pieces: Piece[] = [];

  constructor(sql: string, mode: SqlMode) {
    // A literal must not run into its neighbour, as in LIMIT? or x?.
    const gapAt = (at: number): string =>
      isNameCode(sql.charCodeAt(at)) || isQuote(sql.charCodeAt(at)) || /[.?@-]/.test(sql.charAt(at)) ? ' ' : '';
    const last = sql.lastIndexOf('?');
    let from = 0;
    let lead = '';
    let takesCount = false;
    for (
      const lexer = new Lexer(mode).read(sql);
      lexer.end <= last && this.#pieces.length <= MOST_PARAMETERS && lexer.next();
    ) {
      const { kind, start, end } = lexer;
      if (kind === 'comment' || kind === 'mark') continue;
      const text = sql.slice(start, end);
      takesCount = /^(LIMIT|OFFSET)$/i.test(text) || (takesCount && /^(\?|,|\d+)$/.test(text));
      if (text !== '?') continue;
      this.#pieces.push({ text: lead + sql.slice(from, start) + gapAt(start - 1), takesCount });
      from = end;
      lead = gapAt(from);
    }
    this.#pieces.push({ text: lead + sql.slice(from), takesCount: false });
  }

  get parameterCount(): number {
    return this.#pieces.length - 1;
  }

  fill(values: readonly PreparedValue[], mode: SqlMode): string {
    const count = this.parameterCount;
    if (values.length < count) throw new FusionError('FUSION_INVALID_VALUE', 'Too few values for the placeholders.');
    return this.#pieces
      .map(({ text, takesCount }, index) => {
        if (index === count) return text;
        const value = values[index] ?? null;
        // A server takes a bound string as a row count, but not a quoted one.
        return text + (takesCount && /^\d+$/.test(String(value)) ? value : literalOf(value, mode));
      })
      .join('');
  }
}

function literalOf(value: PreparedValue, mode: SqlMode): string {
  if (typeof value === 'string') return quoteString(value, mode);
  if (value instanceof Uint8Array) return hexLiteral(value);
  if (typeof value !== 'number') return String(value).toUpperCase();
  return Number.isSafeInteger(value) ? String(value) : doubleLiteral(value);
}

export function hexLiteral({ buffer, byteOffset, length }: Uint8Array): string {
  return `X'${Buffer.from(buffer, byteOffset, length).toString('hex')}'`;
}

/** Without an exponent the server would take it for a DECIMAL. */
export function doubleLiteral(value: number): string {
  if (!Number.isFinite(value)) throw new FusionError('FUSION_INVALID_VALUE', `SQL has no value for ${value}.`);
  return String(value).includes('e') ? String(value) : `${value}e0`;
}
