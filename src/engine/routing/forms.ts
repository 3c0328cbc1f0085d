// Parses the two "forms", the statements that mix commands and SQL:
// WITH (listings as tables) and FOR EACH (a command for each row).
import { FusionError } from '../../errors/fusion-error.js';
import { IN_FORM, Lexer } from '../../sql/lexer.js';
import { unquote } from '../../sql/quoting.js';
import { DEFAULT_MODE, type SqlMode } from '../../sql/sql-mode.js';
import { hasNoStatement, opensWithWord, skipInert } from '../../sql/text.js';

export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A part of a statement: either a command or server SQL. The two bind values differently. */
export interface Piece {
  readonly text: string;
  readonly isCommand: boolean;
}

export type FormKind = 'with' | 'for-each';

export interface WithForm {
  readonly kind: 'with';
  /** From WITH to the last table's closing parenthesis. */
  readonly list: Span;
  /** The inside of each table's parentheses. */
  readonly bodies: readonly Span[];
  /** Where the SELECT starts, if an INSERT or its like comes between it and the list. */
  readonly selectAt: number | undefined;
}

export interface ForEachForm {
  readonly kind: 'for-each';
  readonly isDryRun: boolean;
  readonly variable: string;
  readonly source: Span;
  readonly body: Span;
  readonly continuesOnError: boolean;
}

export const FORM_SYNTAX = {
  with: 'WITH <name> AS ( SHOW … ) [ , <name> AS ( { SHOW … | SELECT … } ) ]… [ INSERT INTO <table> ] SELECT …;',
  'for-each': 'FOR EACH <name> IN ( { SHOW … | SELECT … } ) DO <command> [ CONTINUE ON ERROR ];',
};

/** Bounds the scan of `WITH name (columns) AS`, where only the column list can be long. */
const OPENING_TOKENS = 1000;
const CONTINUE = ['CONTINUE', 'ON', 'ERROR'];

/** Steps through a form's tokens, past the comments. */
class Reader {
  readonly #sql: string;
  readonly #lexer: Lexer;
  /** The current token: a word in upper case, or else its first character. Empty at the end. */
  word = '';
  previousEnd = 0;

  constructor(sql: string, from: number, mode: SqlMode) {
    this.#sql = sql;
    this.#lexer = new Lexer(mode, IN_FORM).read(sql, from);
    this.advance();
  }

  get start(): number {
    return this.#lexer.start;
  }

  get isName(): boolean {
    return this.#lexer.kind === 'word' ? this.word !== '' : this.word === '`' || this.word === '"';
  }

  get text(): string {
    return this.#lexer.token.text;
  }

  advance(): void {
    const lexer = this.#lexer;
    this.previousEnd = lexer.end;
    let found = lexer.next();
    while (found && lexer.kind === 'comment') found = lexer.next();
    const isKeyword = lexer.kind === 'word' && lexer.end - lexer.start <= 'RECURSIVE'.length;
    this.word = this.#sql.slice(lexer.start, isKeyword ? lexer.end : lexer.start + 1).toUpperCase();
  }

  take(word: string): boolean {
    if (this.word !== word) return false;
    this.advance();
    return true;
  }

  /** Moves past parentheses and returns the span inside them. Undefined if they do not close within `tokens` tokens. */
  parentheses(tokens = Number.POSITIVE_INFINITY): Span | undefined {
    if (this.word !== '(') return undefined;
    const start = this.start + 1;
    for (let depth = 0, left = tokens; left > 0 && !this.isAtEnd; left--) {
      if (this.word === '(') depth++;
      const end = this.start;
      const closes = this.word === (')' as string) && --depth === 0;
      this.advance();
      if (closes) return { start, end };
    }
    return undefined;
  }

  get isAtEnd(): boolean {
    return this.word === '' || this.word === ';';
  }

  /** Moves past `name [(columns)] AS`. */
  tableHead(): boolean {
    if (this.isName) this.advance();
    else if (!(this.take('?') && this.take('?'))) return false;
    if (this.word === '(' && !this.parentheses(OPENING_TOKENS)) return false;
    return this.take('AS');
  }
}

/** Where the body of the first table starts, if a WITH list starts at `from`. Only the opening words are read. */
export function firstTableBody(sql: string, from: number): number | undefined {
  if (!opensWithWord(sql, from, 'WITH')) return undefined;
  const reader = new Reader(sql, from + 'WITH'.length, DEFAULT_MODE);
  reader.take('RECURSIVE');
  return reader.tableHead() && reader.word === '(' ? reader.start + 1 : undefined;
}

export function opensForEach(sql: string, from: number): boolean {
  return opensWithWord(sql, from, 'FOR') && opensWithWord(sql, skipInert(sql, from + 'FOR'.length), 'EACH');
}

/** Parses the structure of a WITH or FOR EACH. It does not check that the commands inside exist. */
export function parseForm(sql: string, mode: SqlMode): WithForm | ForEachForm {
  const reader = new Reader(sql, 0, mode);
  const isDryRun = reader.take('EXPLAIN');
  const kind = reader.word === 'FOR' ? 'for-each' : 'with';
  function expect<Found>(found: Found | false | undefined, what: string): Found {
    if (found) return found;
    throw new FusionError('FUSION_SYNTAX_ERROR', `Syntax error: expected ${what}.\n\nSyntax:\n${FORM_SYNTAX[kind]}`);
  }
  const form = kind === 'with' ? readWith(reader, expect) : { ...readForEach(reader, expect), isDryRun };
  expect(hasNoStatement(sql, reader.start), 'the end of the statement after ";"');
  return form;
}

type Expect = <Found>(found: Found | false | undefined, what: string) => Found;

function readWith(reader: Reader, expect: Expect): WithForm {
  const { start } = reader;
  expect(reader.take('WITH'), 'WITH');
  reader.take('RECURSIVE');
  const bodies: Span[] = [];
  do {
    expect(reader.tableHead(), "a table's name and AS");
    bodies.push(expect(reader.parentheses(), "parentheses around a table's statement"));
  } while (reader.take(','));
  const list = { start, end: reader.previousEnd };
  expect(!reader.isAtEnd, 'SELECT or INSERT after the tables');

  let selectAt: number | undefined;
  for (
    let seeks = ['INSERT', 'REPLACE', 'CREATE'].includes(reader.word), opener = -1;
    !reader.isAtEnd;
    reader.advance()
  ) {
    if (seeks && reader.word === 'SELECT' && reader.text.length === 'SELECT'.length) {
      selectAt = opener < 0 ? reader.start : opener;
      seeks = false;
    }
    if (reader.word !== '(') opener = -1;
    else if (opener < 0) opener = reader.start;
  }
  return { kind: 'with', list, bodies, selectAt };
}

function readForEach(reader: Reader, expect: Expect): Omit<ForEachForm, 'isDryRun'> {
  expect(reader.take('FOR') && reader.take('EACH'), 'FOR EACH');
  const variable = unquote(expect(reader.isName && reader.word !== 'IN' && reader.text, 'a name for the row'));
  reader.advance();
  expect(reader.take('IN'), 'IN');
  const source = expect(reader.parentheses(), 'parentheses around the statement that gives the rows');
  const continuesFirst =
    reader.word === 'CONTINUE' &&
    expect(
      CONTINUE.every((word) => reader.take(word)),
      'ON ERROR',
    );
  expect(reader.take('DO'), 'DO');
  expect(!reader.isAtEnd, 'a command after DO');

  const { start } = reader;
  const last: { word: string; previousEnd: number }[] = [];
  for (; !reader.isAtEnd; reader.advance()) {
    if (last.push({ word: reader.word, previousEnd: reader.previousEnd }) > CONTINUE.length) last.shift();
  }
  const continuesLast = CONTINUE.every((word, index) => last[index]?.word === word);
  const end = Math.max(start, continuesLast ? (last[0]?.previousEnd ?? start) : reader.previousEnd);
  return {
    kind: 'for-each',
    variable,
    source,
    body: { start, end },
    continuesOnError: continuesFirst || continuesLast,
  };
}

export const opensWithShow = (sql: string, { start }: Span): boolean =>
  opensWithWord(sql, skipInert(sql, start), 'SHOW');

/**
 * Whether the text starts like a WITH or FOR EACH. Unlike `Router.formOf`, it ignores which commands are registered.
 */
export function opensAsForm(sql: string, from: number): boolean {
  const start = skipInert(sql, from);
  const at = opensWithWord(sql, start, 'EXPLAIN') ? skipInert(sql, start + 'EXPLAIN'.length) : start;
  return opensForEach(sql, at) || firstTableBody(sql, at) !== undefined;
}

/** Splits a WITH or FOR EACH into its commands and the SQL around them, so that each binds values by its own rules. */
export function piecesOf(sql: string, mode: SqlMode): Piece[] {
  const pieces: Piece[] = [];
  let copied = 0;
  for (const { start, end } of commandsIn(sql, mode)) {
    pieces.push({ text: sql.slice(copied, start), isCommand: false }, { text: sql.slice(start, end), isCommand: true });
    copied = end;
  }
  return [...pieces, { text: sql.slice(copied), isCommand: false }];
}

function commandsIn(sql: string, mode: SqlMode): Span[] {
  const form = parseForm(sql, mode);
  if (form.kind === 'with') return form.bodies.filter((body) => opensWithShow(sql, body));
  const { source, body } = form;
  const text = sql.slice(source.start, source.end);
  if (firstTableBody(text, skipInert(text, 0)) === undefined)
    return opensWithShow(sql, source) ? [source, body] : [body];
  const inner = commandsIn(text, mode).map(({ start, end }) => ({
    start: source.start + start,
    end: source.start + end,
  }));
  return [...inner, body];
}
