import { quoteEnd, startsDoubleByte, takesEscapes } from './quoting.js';
import type { SqlMode } from './sql-mode.js';
import { commentEnd, isNameCode, skipSpace } from './text.js';

/** A `mark` opens or closes a comment that the server runs as code. A `symbol` is any other single character. */
export type TokenKind = 'word' | 'string' | 'name' | 'comment' | 'mark' | 'symbol';

export interface Token {
  readonly kind: TokenKind;
  /** With its quotes. */
  readonly text: string;
  readonly start: number;
  /** Whether the text ends inside it. */
  readonly open: boolean;
  /** Whether a backslash in it starts one of SQL's escapes. */
  readonly escapes: boolean;
}

export interface LexerOptions {
  /**
   * Whether this is a Fusion command, in which no comment is code, `[` quotes nothing, and `"…"` inside `{ }` is JSON.
   * Called only at tokens where that matters.
   */
  isCommand?(offset: number): boolean;
  /**
   * Whether the command is a WITH or FOR EACH.
   * It contains server SQL, so comments and brackets follow the server's rules.
   */
  isForm?(offset: number): boolean;
  /** Whether to report an `ambiguity`. Either way, unknown parts of the mode take the servers' defaults. */
  findsAmbiguity?: boolean;
}

/** A string, quoted name or block comment. It may continue in the next chunk of text. */
interface Enclosure {
  readonly kind: TokenKind;
  readonly opener: string;
  readonly escapes?: boolean;
  readonly isJson?: boolean;
  /** A versioned comment that the server skips may hold one level of comments. */
  nesting?: 'allowed' | 'inside';
}

export const IN_COMMAND: LexerOptions = { isCommand: () => true };
export const IN_FORM: LexerOptions = { ...IN_COMMAND, isForm: () => true };

const LONGEST_CHECKED = 64 * 1024;
const CODE_MARK = /\/\*M?!(\d{5,6})?/y;
const COMMENT_MARK = /\/\*|\*\//g;

/** Reads SQL as the server does. Its fields describe the current token, so that long scripts allocate little. */
export class Lexer {
  kind: TokenKind = 'symbol';
  start = 0;
  end = 0;
  /** Whether a comment that the server runs as code is open. */
  inCode = false;
  /** The opener of the first token whose end (or, in a command, whose value) depends on an unknown part of the mode. */
  ambiguity: string | undefined;
  readonly #mode: SqlMode;
  readonly #options: LexerOptions;
  #text = '';
  #enclosure: Enclosure | undefined;
  #isOpen = false;
  #braces = 0;
  #bracketsCheckedTo = 0;

  constructor(mode: SqlMode, options: LexerOptions = {}) {
    this.#mode = mode;
    this.#options = options;
  }

  /** The opener of the token that the text ends inside. */
  get open(): string | undefined {
    return this.#isOpen ? this.#enclosure?.opener : undefined;
  }

  get token(): Token {
    const { kind, start, end } = this;
    const text = this.#text.slice(start, end);
    const isOpenLineComment = kind === 'comment' && !this.#enclosure && !text.endsWith('\n');
    const escapes = this.#enclosure?.escapes === true && !this.#enclosure.isJson;
    return { kind, text, start, open: this.#isOpen || isOpenLineComment, escapes };
  }

  /** Sets the text, or its next chunk. Every chunk but the last must end with a line break. */
  read(text: string, from = 0): this {
    this.#text = text;
    this.end = this.#bracketsCheckedTo = from;
    return this;
  }

  /** Moves to the next token. False at the end of the text. */
  next(): boolean {
    const text = this.#text;
    const start = this.#isOpen ? this.end : skipSpace(text, this.end);
    this.start = this.end = start;
    if (start >= text.length) return false;
    if (this.#isOpen && this.#enclosure) return this.#enclose(this.#enclosure, start);
    this.#enclosure = undefined;
    if (isNameCode(text.charCodeAt(start))) return this.#take('word', this.#wordEnd());
    const char = text.charAt(start);
    switch (char) {
      case "'":
      case '"':
      case '`':
        return this.#quoted(char);
      case '/':
        if (text[start + 1] === '*') return this.#blockComment();
        break;
      case '*':
        if (!this.inCode || text[start + 1] !== '/') break;
        this.inCode = false;
        return this.#take('mark', start + 2);
      case '#':
      case '-': {
        const end = commentEnd(text, start);
        if (end > start) return this.#take('comment', end);
        break;
      }
      case '[':
        return this.#bracket();
      case '{':
      case '}':
        this.#braces += char === '{' ? 1 : -1;
    }
    return this.#take('symbol', start + 1);
  }

  /** Reads the current word again as the start of a routine's body between `$$` and `$$`. */
  rereadAsBody(): void {
    this.#enclose({ kind: 'string', opener: '$$' }, this.start + 2);
  }

  #take(kind: TokenKind, end: number): true {
    this.kind = kind;
    this.end = end;
    return true;
  }

  #isCommand(): boolean {
    return this.#options.isCommand?.(this.start) ?? false;
  }

  #hasSql(): boolean {
    return !this.#isCommand() || (this.#options.isForm?.(this.start) ?? false);
  }

  /** Whether this part of the mode is unknown, and the caller is still looking for an ambiguity. */
  #lacks(setting: boolean | undefined): boolean {
    return setting === undefined && this.#options.findsAmbiguity === true && this.ambiguity === undefined;
  }

  #wordEnd(): number {
    const text = this.#text;
    const { doubleBytes } = this.#mode;
    let at = this.start;
    while (at < text.length && isNameCode(text.charCodeAt(at))) {
      at += doubleBytes && startsDoubleByte(text, at, doubleBytes) ? 2 : 1;
    }
    return at;
  }

  #quoted(opener: string): true {
    const isJson = opener === '"' && this.#braces > 0 && this.#isCommand();
    const isName = opener === '`' || (opener === '"' && this.#mode.ansiQuotes && !this.#isCommand());
    const escapes = isJson || takesEscapes(opener, this.#mode);
    return this.#enclose({ kind: isName ? 'name' : 'string', opener, escapes, isJson }, this.start + 1);
  }

  #bracket(): true {
    const { start } = this;
    const { bracketQuotes, doubleBytes } = this.#mode;
    if (bracketQuotes && this.#hasSql()) return this.#enclose({ kind: 'name', opener: '[' }, start + 1);
    if (start >= this.#bracketsCheckedTo && this.#lacks(bracketQuotes) && this.#hasSql()) {
      const end = quoteEnd(this.#text, start + 1, ']', false, doubleBytes);
      if (end < 0 || !this.#isSelfContained(start, end, this.#mode, ';')) this.ambiguity = '[';
      this.#bracketsCheckedTo = end;
    }
    return this.#take('symbol', start + 1);
  }

  #blockComment(): true {
    const { start } = this;
    CODE_MARK.lastIndex = start;
    const [mark, version] = CODE_MARK.exec(this.#text) ?? [];
    if (mark === undefined || !this.#hasSql()) return this.#enclose({ kind: 'comment', opener: '/*' }, start + 2);
    const inside = start + mark.length;
    const runs = mark === '/*!' || this.#mode.codeComments?.get(mark);
    const skipped: Enclosure = { kind: 'comment', opener: '/*', nesting: version ? 'allowed' : undefined };
    if (runs === false) return this.#enclose(skipped, inside);
    if (this.#lacks(runs)) {
      const end = this.#blockCommentEnd(skipped, inside);
      const endsAlike = end > 0 && !this.inCode && this.#isSelfContained(inside, end - 2, this.#mode, '');
      if (!endsAlike || this.#text.indexOf('*/', inside) !== end - 2) this.ambiguity = mark;
    }
    this.inCode = true;
    return this.#take('mark', inside);
  }

  #enclose(enclosure: Enclosure, from: number): true {
    const text = this.#text;
    const { kind, opener, escapes = false } = enclosure;
    let end: number;
    if (opener === '/*') end = this.#blockCommentEnd(enclosure, from);
    else if (opener === '$$') end = text.includes('$$', from) ? text.indexOf('$$', from) + 2 : -1;
    else end = quoteEnd(text, from, opener === '[' ? ']' : opener, escapes, this.#mode.doubleBytes);
    this.#enclosure = enclosure;
    this.#isOpen = end < 0;
    this.#take(kind, end < 0 ? text.length : end);
    if (opener === '"' && escapes && !enclosure.isJson && this.#lacks(this.#mode.ansiQuotes))
      this.#checkAnsiQuotes(from);
    return true;
  }

  /** Reports an ambiguity if this double-quoted string would be read differently under ANSI_QUOTES. */
  #checkAnsiQuotes(from: number): void {
    const { start, end } = this;
    const inside = this.#text.slice(from, end);
    if (!inside.includes('\\')) return;
    const isWhole = from > start && !this.#isOpen;
    const endsAlike = isWhole && this.#isSelfContained(start, end, { ...this.#mode, ansiQuotes: true }, ';[');
    if (!endsAlike || this.#isCommand()) this.ambiguity = '"';
  }

  #blockCommentEnd(enclosure: Enclosure, from: number): number {
    const text = this.#text;
    if (!enclosure.nesting) {
      const closer = text.indexOf('*/', from);
      return closer < 0 ? -1 : closer + 2;
    }
    COMMENT_MARK.lastIndex = from;
    for (let found = COMMENT_MARK.exec(text); found; found = COMMENT_MARK.exec(text)) {
      const isInside: boolean = enclosure.nesting === 'inside';
      if (found[0] === '*/' && !isInside) return COMMENT_MARK.lastIndex;
      if (found[0] === '/*' && isInside) COMMENT_MARK.lastIndex--;
      else enclosure.nesting = isInside ? 'allowed' : 'inside';
    }
    return -1;
  }

  /**
   * Whether the range, read as SQL, leaves no quote or comment open and has none of `symbols`.
   * False if it is very long.
   */
  #isSelfContained(start: number, end: number, mode: SqlMode, symbols: string): boolean {
    if (end - start > LONGEST_CHECKED) return false;
    // The star stands in for the closing `*/`. After a trailing slash, it would open a new comment.
    for (const { kind, text, open } of tokensOf(`${this.#text.slice(start, end)}*`, mode)) {
      if (open || kind === 'mark' || (kind === 'symbol' && symbols.includes(text))) return false;
    }
    return true;
  }
}

/** All the tokens of a text, comments included. */
export function* tokensOf(sql: string, mode: SqlMode, options?: LexerOptions): Generator<Token, void> {
  const lexer = new Lexer(mode, options).read(sql);
  while (lexer.next()) yield lexer.token;
}

/** The tokens that the server's parser gets to see. */
export function* codeOf(sql: string, mode: SqlMode): Generator<Token, void> {
  for (const token of tokensOf(sql, mode)) if (token.kind !== 'comment' && token.kind !== 'mark') yield token;
}
