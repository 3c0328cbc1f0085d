import { type Token, tokensOf } from '../../../sql/lexer.js';
import { unquote } from '../../../sql/quoting.js';
import type { SqlMode } from '../../../sql/sql-mode.js';
import { nameEnd } from '../../../sql/text.js';
import type { CompletionContext, NameSource } from './context-types.js';
import { CLAUSE_WORDS, isKeyword, SECOND_WORDS, STATEMENT_WORDS } from './sql-keywords.js';

interface TableUse {
  database: string | undefined;
  table: string;
  alias: string | undefined;
}

const BEFORE_TABLE = /^(FROM|JOIN|INTO|UPDATE|TABLE|TRUNCATE)$/i;
const BEFORE_DATABASE = /^(USE|DATABASE|SCHEMA)$/i;

/** A comment counts only if the text ends inside it. */
function tokenize(sql: string, mode: SqlMode): Token[] {
  return [...tokensOf(sql, mode)].filter(({ kind, open }) => open || (kind !== 'comment' && kind !== 'mark'));
}

function nameOf(text: string | undefined): string | undefined {
  if (text?.startsWith('`')) return unquote(text);
  return text && nameEnd(text, 0) > 0 && !isKeyword(text) ? text : undefined;
}

/** For each word and for the end, whether a table's name belongs there: after FROM and the like, or a comma in its list. */
function tablePlaces(words: string[]): boolean[] {
  let isInFrom = false;
  const afterEach = words.map((word, at) => {
    if (isKeyword(word) && !/^AS$/i.test(word)) isInFrom = /^FROM$/i.test(word);
    if (at === 0 && /^DESC(RIBE)?$/i.test(word)) return true;
    return word === ',' ? isInFrom : BEFORE_TABLE.test(word);
  });
  return [false, ...afterEach];
}

function tablesIn(words: string[]): TableUse[] {
  const isTablePlace = tablePlaces(words);
  return words.flatMap((word, at) => {
    const first = isTablePlace[at] ? nameOf(word) : undefined;
    const qualified = words[at + 1] === '.';
    const table = qualified ? nameOf(words[at + 2]) : first;
    if (first === undefined || table === undefined) return [];
    const next = at + (qualified ? 3 : 1);
    const alias = nameOf(words[/^AS$/i.test(words[next] ?? '') ? next + 1 : next]);
    return { database: qualified ? first : undefined, table, alias };
  });
}

function columnsOf({ database, table }: Omit<TableUse, 'alias'>): NameSource {
  return { kind: 'column', database, table };
}

function expectedAfter(words: string[], wordsAfter: string[]): { keywords?: string[]; sources?: NameSource[] } {
  const previous = words.at(-1);
  if (previous === undefined) return { keywords: STATEMENT_WORDS };
  const tables = tablesIn([...words, '?', ...wordsAfter]);
  const isTablePlace = tablePlaces(words);

  if (previous === '.') {
    const qualifier = nameOf(words.at(-2)) ?? '';
    if (isTablePlace[words.length - 2]) return { sources: [{ kind: 'table', database: qualifier }] };
    const meant = tables.find(({ alias, table }) => alias === qualifier || table === qualifier);
    return { sources: [columnsOf(meant ?? { database: undefined, table: qualifier })] };
  }
  if (previous === '@') return {};
  if (BEFORE_DATABASE.test(previous)) return { sources: [{ kind: 'database' }] };
  if (isTablePlace[words.length]) return { sources: [{ kind: 'table', database: undefined }] };
  const secondWords = words.length === 1 ? SECOND_WORDS.get(previous.toUpperCase()) : undefined;
  return secondWords ? { keywords: secondWords } : { keywords: CLAUSE_WORDS, sources: tables.map(columnsOf) };
}

/** The context in a statement for the server, judged from the words around the cursor. */
export function sqlContext(before: string, after: string, mode: SqlMode): CompletionContext {
  const tokens = tokenize(before, mode);
  const last = tokens.at(-1);
  const isTyping = last && (last.open || nameEnd(before, last.start) === before.length);
  const current = isTyping ? tokens.pop() : undefined;
  const quote = current?.open ? current.text[0] : undefined;
  const textOf = ({ text }: Token): string => text;
  const isInText = quote !== undefined && quote !== '`';
  const { keywords = [], sources = [] } = isInText
    ? {}
    : expectedAfter(tokens.map(textOf), tokenize(quote ? after.replace(/^`/, '') : after, mode).map(textOf));
  const prefix = current?.text.slice(quote ? 1 : 0) ?? '';
  // With nothing typed, every keyword would bury the few columns.
  const offersKeywords = !quote && (prefix !== '' || sources.length === 0);
  return {
    start: current?.start ?? before.length,
    prefix,
    quote,
    keywords: offersKeywords ? [...keywords] : [],
    names: [],
    sources,
    style: 'identifier',
    placeholders: [],
  };
}
