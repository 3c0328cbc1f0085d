import { guessCompleter } from '../../../built-ins/guessed-completions.js';
import type { Slot } from '../../../engine/compiler/index.js';
import type { SQLHandler, ValueCompleter } from '../../../engine.js';
import { IN_COMMAND, tokensOf } from '../../../sql/lexer.js';
import type { SqlMode } from '../../../sql/sql-mode.js';
import { type CompletionContext, emptyContext } from './context-types.js';

export function folderOf(path: string): string {
  return path.slice(0, path.lastIndexOf('/') + 1);
}

function completerOf({ command, facts, builtIn }: SQLHandler, label: string, slot: Slot): ValueCompleter | undefined {
  if (facts?.complete && Object.hasOwn(facts.complete, label)) return facts.complete[label];
  return builtIn ? undefined : guessCompleter(command, label, slot.matched.length === 0);
}

/** Adds the values for a slot. The shell itself knows the databases and the local files, for any command. */
function offerValues(context: CompletionContext, handler: SQLHandler, slot: Slot, after: string): void {
  const { names, sources, prefix } = context;
  const label = slot.label.replace(/^<(.*)>$/, '$1');
  const completer = completerOf(handler, label, slot);
  if (!completer) {
    if (label === 'database-name') sources.push({ kind: 'database' });
    if (label === 'local-path') sources.push({ kind: 'local-file', folder: folderOf(prefix) });
  } else if (typeof completer === 'function') sources.push({ kind: 'declared', lookup: completer });
  else if (!('list' in completer)) names.push(...completer);
  else {
    try {
      const scope = completer.scope({ prefix, matched: slot.matched, after });
      // The cache's key is its JSON, so a scope that has none must fail here.
      JSON.stringify(scope);
      sources.push({ kind: 'declared', lookup: completer, scope });
    } catch {
      // A fault in a custom `scope` must not end the prompt.
    }
  }
}

/** Past comments and EXPLAIN, in upper case. */
export function wordsOf(sql: string, mode: SqlMode): string[] {
  const tokens = [...tokensOf(sql, mode, IN_COMMAND)].filter(({ kind }) => kind !== 'comment');
  const words = tokens.map(({ text }) => text.toUpperCase());
  return words[0] === 'EXPLAIN' ? words.slice(1) : words;
}

/** The commands whose whole key opens the statement, the longest first. */
export function commandsOf(sql: string, handlers: SQLHandler[], mode: SqlMode): SQLHandler[] {
  const opening = `${wordsOf(sql, mode).join(' ')} `;
  return handlers
    .filter(({ command }) => opening.startsWith(`${command} `))
    .sort((left, right) => right.command.length - left.command.length);
}

/** The columns that the statement gives, if it is a listing. */
export function listingColumns(sql: string, handlers: SQLHandler[], mode: SqlMode): string[] {
  const words = ` ${wordsOf(sql, mode).join(' ')} `;
  const groups = commandsOf(sql, handlers, mode)[0]?.columnGroups ?? [];
  return groups.flatMap(({ names, clause }) => (clause === undefined || words.includes(` ${clause} `) ? names : []));
}

export function lastWordOf(text: string): CompletionContext {
  const start = text.search(/(?<!\w)\w*$/);
  return emptyContext(start, text.slice(start));
}

/** The next words of the keys that open as the text does. It needs no parser, and making all would hold up a key. */
export function keyContext(before: string, keys: string[], mode: SqlMode): CompletionContext | undefined {
  const context = lastWordOf(before);
  if ([...tokensOf(before, mode, IN_COMMAND)].at(-1)?.open) return undefined;
  const typed = wordsOf(before.slice(0, context.start), mode);
  const keywords = keys.flatMap((key) => {
    const words = key.split(' ');
    return typed.every((word, index) => word === words[index]) ? (words[typed.length] ?? []) : [];
  });
  return keywords.length > 0 ? { ...context, keywords } : undefined;
}

/** The context in a Fusion command. Undefined if no command goes on from here. */
export function commandContext(
  before: string,
  after: string,
  handlers: SQLHandler[],
  mode: SqlMode,
): CompletionContext | undefined {
  const statement = before.replace(/^explain\s/i, (word) => ' '.repeat(word.length));
  const keys = handlers.map(({ command }) => command);
  let context = keyContext(before, keys, mode);
  for (const handler of commandsOf(before, handlers, mode)) {
    const { start, prefix, quote, keywords, slots } = handler.complete(statement, mode);
    if (keywords.length + slots.length === 0) continue;
    if (context?.start !== start) context = { ...emptyContext(start, prefix), quote };
    context.style = 'string';
    context.keywords.push(...keywords);
    context.placeholders.push(...slots.map(({ label }) => label));
    for (const slot of slots) offerValues(context, handler, slot, after);

    // In a condition, only backticks quote a column. A sort key may be in any quotes.
    const isName = (quote ?? '`') === '`';
    if (slots.some(({ kind, rule }) => rule === 'order_by' || (kind === 'column' && isName))) {
      if (isName) context.style = 'identifier';
      context.names.push(
        ...listingColumns(`${before.slice(0, start)} ${after.replace(/^['"`]/, '')}`, [handler], mode),
      );
    }
  }
  return context;
}
