// Completion in the two statements that are made of commands. They are unfinished here, so `parseForm` cannot serve.
import type { SQLHandler } from '../../../engine.js';
import { IN_FORM, type Token, tokensOf } from '../../../sql/lexer.js';
import { unquote } from '../../../sql/quoting.js';
import type { SqlMode } from '../../../sql/sql-mode.js';
import { commandContext, commandsOf, keyContext, lastWordOf, listingColumns, wordsOf } from './command-context.js';
import { type CompletionContext, emptyContext, shifted } from './context-types.js';
import { sqlContext } from './sql-context.js';

/** A token outside all parentheses. An opening one has what is inside. */
interface Part extends Token {
  word: string;
  inside?: string;
  isClosed?: boolean;
}

const CONTINUE = 'CONTINUE ON ERROR';

function partsOf(sql: string, mode: SqlMode): Part[] {
  const parts: Part[] = [];
  let depth = 0;
  for (const token of tokensOf(sql, mode, IN_FORM)) {
    const { kind, text, start } = token;
    const opener = parts.at(-1);
    if (depth === 0 && kind !== 'comment') {
      parts.push({ ...token, word: text.toUpperCase(), inside: text === '(' ? sql.slice(start + 1) : undefined });
    }
    if (text === '(') depth++;
    if (text === ')' && depth > 0 && --depth === 0 && opener) {
      Object.assign(opener, { inside: sql.slice(opener.start + 1, start), isClosed: true });
    }
  }
  return parts[0]?.word === 'EXPLAIN' ? parts.slice(1) : parts;
}

/** The context inside a form, or inside any WITH. Undefined in other statements. */
export function formContext(
  before: string,
  after: string,
  handlers: SQLHandler[],
  mode: SqlMode,
): CompletionContext | undefined {
  const parts = partsOf(before, mode);
  const [first, second] = parts;
  if (!second) return undefined;
  const isLoop = first?.word === 'FOR' && second.word === 'EACH';
  if (!isLoop && first?.word !== 'WITH') return undefined;

  const last = parts.at(-1);
  const opensStatement = parts.at(-2)?.word === (isLoop ? 'IN' : 'AS');
  if (last?.inside !== undefined && !last.isClosed && opensStatement) {
    const [rest = ''] = partsOf(before + after, mode).flatMap(({ start, inside }) =>
      start === last.start ? (inside?.slice(last.inside?.length) ?? []) : [],
    );
    const inner = shifted(sourceContext(last.inside, rest, handlers, mode), last.start + 1);
    return isLoop ? inner : withTables(inner, parts.slice(0, -1), handlers, mode);
  }
  return isLoop
    ? loopContext(before, after, parts, handlers, mode)
    : withTables(sqlContext(before, after, mode), parts, handlers, mode);
}

/** In the parentheses that give rows. */
function sourceContext(before: string, after: string, handlers: SQLHandler[], mode: SqlMode): CompletionContext {
  const listings = handlers.filter(({ command }) => command.startsWith('SHOW '));
  const opening = keyContext(before, ['SELECT', 'SHOW', 'WITH'], mode);
  if (opening) return opening;
  if (wordsOf(before, mode)[0] !== 'SHOW') {
    return formContext(before, after, handlers, mode) ?? sqlContext(before, after, mode);
  }
  return commandContext(before, after, listings, mode) ?? emptyContext(before.length, '');
}

/** Adds the tables that the WITH defines. The server does not know them, so it is not asked for their columns. */
function withTables(
  context: CompletionContext,
  parts: Part[],
  handlers: SQLHandler[],
  mode: SqlMode,
): CompletionContext {
  const tables = new Map<string, string[]>();
  parts.forEach(({ word }, index) => {
    const [head, body] = [parts[index - 1], parts[index + 1]?.inside];
    if (word !== 'AS' || !head || body === undefined) return;
    const ownColumns = head.inside?.split(',').map((name) => unquote(name.trim()));
    const name = ownColumns ? parts[index - 2] : head;
    tables.set(unquote(name?.text ?? ''), ownColumns ?? listingColumns(body, handlers, mode));
  });
  const sources = context.sources.filter((source) => {
    const isUnqualified = 'database' in source && source.database === undefined;
    if (isUnqualified && source.kind === 'table') context.names.push(...tables.keys());
    const columns = isUnqualified && source.kind === 'column' ? tables.get(source.table) : undefined;
    context.names.push(...(columns ?? []));
    return !columns;
  });
  return { ...context, sources };
}

function loopContext(
  before: string,
  after: string,
  parts: Part[],
  handlers: SQLHandler[],
  mode: SqlMode,
): CompletionContext {
  const [, , variable, , source] = parts;
  const keysFrom = (start: number, keys: string[]): CompletionContext =>
    shifted(keyContext(before.slice(start), keys, mode) ?? emptyContext(before.length - start, ''), start);
  if (!variable || !source?.isClosed) {
    const nameEnd = variable ? variable.start + variable.text.length : before.length;
    return keysFrom(nameEnd, nameEnd < before.length ? ['IN'] : []);
  }
  const doing = parts.slice(5).find(({ word, start }) => word === 'DO' && start + word.length < before.length);
  if (!doing) return keysFrom(source.start + `(${source.inside})`.length, ['DO', `${CONTINUE} DO`]);

  const reference = referenceContext(before, parts, variable);
  if (reference) return { ...reference, names: listingColumns(source.inside ?? '', handlers, mode) };
  const ending = parts.find(({ word, start }) => word === 'CONTINUE' && start > doing.start);
  if (ending) return keysFrom(ending.start, [CONTINUE]);

  const start = doing.start + 'DO'.length;
  const body = before.slice(start);
  const context = commandContext(body, after, handlers, mode) ?? lastWordOf(body);
  if (!context.quote && isWhole(body.slice(0, context.start), handlers, mode)) context.keywords.push('CONTINUE');
  return shifted(context, start);
}

/** After the row's name and a dot. */
function referenceContext(before: string, parts: Part[], variable: Part): CompletionContext | undefined {
  const last = parts.at(-1);
  const column = last?.kind === 'word' || (last?.kind === 'name' && last.open) ? last : undefined;
  const [name, dot] = parts.slice(column ? -3 : -2);
  if (name?.word !== variable.word || dot?.word !== '.' || before.slice(dot.start + 1) !== (column?.text ?? '')) {
    return undefined;
  }
  const quote = column?.open ? '`' : undefined;
  return { ...emptyContext(dot.start + 1, column?.text.slice(quote ? 1 : 0) ?? ''), quote, style: 'identifier' };
}

function isWhole(command: string, handlers: SQLHandler[], mode: SqlMode): boolean {
  try {
    return commandsOf(command, handlers, mode)[0]?.parse(command, mode) !== undefined;
  } catch {
    return false;
  }
}
