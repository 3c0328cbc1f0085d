import type { SQLHandler } from '../../engine.js';
import type { Reference } from '../../fusion/resolve.js';
import type { Slot } from '../../grammar/index.js';
import { DEFAULT_MODE, type SqlMode } from '../../sql/sql-mode.js';
import { FORMAT_NAMES } from '../flags.js';
import { findLocalCommand, LOCAL_COMMANDS } from '../local-commands.js';
import type { CompletionContext, NamedKind, NameSource } from './context-types.js';
import { sqlContext } from './sql-context.js';
import { mayOpenSql } from './sql-keywords.js';

const NAME_LABEL =
  /^<(cluster|group|deployment|region|starter|starter-cluster|project|secret|team|role|user|invitation|workspace)-(name|id|email)>$/;
const LATER_GROUP = /\bIN\s+(?:(?:GROUP|CLUSTER)\s+)?(ID\s+)?(?:(['"`])(.*?)\2|([\w.-]+))/i;

function folderOf(path: string): string {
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
  const folder = folderOf(prefix);
  if (slot.label === '<database-name>') return { kind: 'database' };
  if (slot.label === '<local-path>') return { kind: 'local-file', folder };
  if (slot.label.endsWith('stage-path>')) return { kind: 'file', space: 'stage', folder, group };
  const space = slot.label === '<path>' && /\b(PERSONAL|SHARED|MODELS)\b/.exec(command)?.[1]?.toLowerCase();
  return space ? { kind: 'file', space: space as 'personal' | 'shared' | 'models', folder, group } : undefined;
}

function fusionContext(
  before: string,
  after: string,
  handlers: SQLHandler[],
  mode: SqlMode,
): CompletionContext | undefined {
  const statement = before.replace(/^explain\s/i, (word) => ' '.repeat(word.length));
  let context: CompletionContext | undefined;
  for (const handler of handlers) {
    const { start, prefix, quote, keywords, slots } = handler.complete(statement, mode);
    if (keywords.length + slots.length === 0) continue;
    context ??= { start, prefix, quote, keywords: [], sources: [], style: 'string', placeholders: [] };
    context.keywords.push(...keywords);
    context.placeholders.push(...slots.map(({ label }) => label));
    context.sources.push(...slots.flatMap((slot) => sourceOf(slot, handler.command, prefix, after) ?? []));
  }
  return context;
}

function localContext(before: string, handlers: SQLHandler[]): CompletionContext | undefined {
  const [opening, name = ''] = /^\s*(\S+) +/.exec(before) ?? [];
  const command = findLocalCommand(name)?.command.names[0];
  if (!opening || !command || command === 'use') return undefined;
  const argument = before.slice(opening.length);
  const plain = { quote: undefined, keywords: [], sources: [], style: 'plain' as const, placeholders: [] };
  const whole = { ...plain, start: opening.length, prefix: argument };
  if (command === 'source') return { ...whole, sources: [{ kind: 'local-file', folder: folderOf(argument) }] };
  if (command === 'format') return { ...whole, keywords: [...FORMAT_NAMES] };
  return command === 'help' ? { ...whole, keywords: handlers.map((handler) => handler.command) } : whole;
}

function statementContext(before: string, after: string, handlers: SQLHandler[], mode: SqlMode): CompletionContext {
  const local = localContext(before, handlers);
  if (local) return local;
  const fusion = fusionContext(before, after, handlers, mode);
  const opening = before
    .toUpperCase()
    .replace(/\s+/g, ' ')
    .replace(/^EXPLAIN /, '');
  const isFusion = handlers.some(({ command }) => opening.startsWith(`${command} `));
  const sql = sqlContext(before, after, mode);
  if (isFusion) return fusion ?? { ...sql, keywords: [], sources: [] };

  // Until a key is whole, the statement may still become Fusion's, the server's or the shell's.
  if (fusion && !mayOpenSql(opening.trimStart().split(' ').slice(0, -1))) return fusion;
  if (fusion?.start === sql.start) sql.keywords.push(...fusion.keywords);
  if (sql.start === 0) sql.keywords.push(...LOCAL_COMMANDS.flatMap(({ names }) => names[0]?.toUpperCase() ?? []));
  return sql;
}

export function findContext(
  text: string,
  start: number,
  cursor: number,
  handlers: SQLHandler[],
  mode = DEFAULT_MODE,
): CompletionContext {
  const [after = ''] = text.slice(cursor).split(';');
  const context = statementContext(text.slice(start, cursor), after, handlers, mode);
  return { ...context, start: start + context.start };
}
