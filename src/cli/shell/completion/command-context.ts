import type { Slot } from '../../../engine/compiler/index.js';
import type { Reference } from '../../../engine/define/resolve.js';
import type { SQLHandler } from '../../../engine.js';
import { IN_COMMAND, tokensOf } from '../../../sql/lexer.js';
import type { SqlMode } from '../../../sql/sql-mode.js';
import { type CompletionContext, emptyContext, type NamedKind, type NameSource } from './context-types.js';

const NAME_LABEL =
  /^<(cluster|group|deployment|region|starter|starter-cluster|project|secret|team|role|user|invitation|workspace)-(name|id|email)>$/;
const LATER_GROUP = /\bIN\s+(?:(?:GROUP|CLUSTER)\s+)?(ID\s+)?(?:(['"`])(.*?)\2|([\w.-]+))/i;
/** The API has no list of sizes, and takes larger ones too. */
const SIZES = ['00', 0, 1, 2, 4, 6, 8, 12, 16, 20, 24, 28, 32].map((size) => `S-${size}`);

export function folderOf(path: string): string {
  return path.slice(0, path.lastIndexOf('/') + 1);
}

/** The group is usually named after the thing in it, so the text past the cursor counts too. */
function groupOf(slot: Slot, after: string): Reference | undefined {
  const earlier = slot.matched.findLast(({ label }) => /^<(group|deployment)-(name|id)>$/.test(label));
  const [, isId, , quoted, bare] = LATER_GROUP.exec(after) ?? [];
  const value = earlier ? String(earlier.value) : (quoted ?? bare);
  if (value === undefined) return undefined;
  return (earlier ? earlier.label.endsWith('-id>') : isId) ? { id: value } : { name: value };
}

/** A slot's label says what it holds, in custom grammars as in ours. */
function sourceOf(slot: Slot, command: string, prefix: string, after: string): NameSource | undefined {
  const [, kind, ending] = (NAME_LABEL.exec(slot.label) ?? []) as [string?, (NamedKind | 'workspace')?, string?];
  const field = ending === 'id' ? 'id' : 'name';
  const group = groupOf(slot, after);
  if (kind) {
    const namesWhatIsCreated = slot.matched.length === 0 && /^CREATE (CLUSTER|STARTER|WORKSPACE|SECRET)/.test(command);
    if (namesWhatIsCreated) return undefined;
    return kind === 'workspace' ? { kind, field, group } : { kind, field };
  }
  if (slot.label === '<cluster-region>') return { kind: 'cluster-region', field: 'id' };
  if (slot.label === '<starter-cluster-region>') return { kind: 'starter-cluster-region', field: 'id' };
  if (slot.label === '<runtime-name>') return { kind: 'runtime', field: 'name' };
  const folder = folderOf(prefix);
  if (slot.label === '<database-name>') return { kind: 'database' };
  if (slot.label === '<local-path>') return { kind: 'local-file', folder };
  if (slot.label === '<notebook-path>') return { kind: 'notebook', folder };
  if (slot.label.endsWith('stage-path>')) return { kind: 'file', space: 'stage', folder, group };
  const space = slot.label === '<path>' && /\b(PERSONAL|SHARED|MODELS)\b/.exec(command)?.[1]?.toLowerCase();
  return space ? { kind: 'file', space: space as 'personal' | 'shared' | 'models', folder, group } : undefined;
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
    const labels = slots.map(({ label }) => label);
    context.style = 'string';
    context.keywords.push(...keywords);
    context.placeholders.push(...labels);
    context.sources.push(...slots.flatMap((slot) => sourceOf(slot, handler.command, prefix, after) ?? []));
    if (labels.includes('<size>')) context.names.push(...SIZES);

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
