import { FORM_TOPICS } from '../../../built-ins/help-topics.js';
import type { SQLHandler } from '../../../engine.js';
import { DEFAULT_MODE, type SqlMode } from '../../../sql/sql-mode.js';
import { FORMAT_NAMES } from '../../flags.js';
import { findLocalCommand, LOCAL_COMMANDS } from '../local-commands.js';
import { commandContext, commandsOf, folderOf, keyContext, wordsOf } from './command-context.js';
import { type CompletionContext, emptyContext, shifted } from './context-types.js';
import { formContext } from './form-context.js';
import { sqlContext } from './sql-context.js';
import { mayOpenSql } from './sql-keywords.js';

const LOCAL_WORDS = LOCAL_COMMANDS.flatMap(({ names: [name = ''] }) => (/^\w/.test(name) ? name.toUpperCase() : []));

function localContext(
  before: string,
  after: string,
  handlers: SQLHandler[],
  mode: SqlMode,
): CompletionContext | undefined {
  const [opening, name = ''] = /^\s*(\S+) +/.exec(before) ?? [];
  const command = findLocalCommand(name)?.command.names[0];
  if (!opening || !command || command === 'use') return undefined;
  const argument = before.slice(opening.length);
  const whole = emptyContext(opening.length, argument);
  const asIf = (sql: string): CompletionContext =>
    shifted(sqlContext(sql + argument, '', mode), opening.length - sql.length);
  switch (command) {
    case 'source':
    case 'tee':
      return { ...whole, sources: [{ kind: 'local-file', folder: folderOf(argument) }] };
    case 'format':
      return { ...whole, keywords: [...FORMAT_NAMES] };
    case 'help':
      return { ...whole, keywords: [...handlers.map((handler) => handler.command), ...FORM_TOPICS, ...LOCAL_WORDS] };
    case 'connect':
      return asIf('USE ');
    case '\\dt':
      return asIf('DESC ');
    case 'watch': {
      const start = opening.length + (/^(?:(?:[\d.]+|-c)\s+)*/.exec(argument)?.[0].length ?? 0);
      return shifted(statementContext(before.slice(start), after, handlers, mode), start);
    }
    default:
      return whole;
  }
}

function statementContext(before: string, after: string, handlers: SQLHandler[], mode: SqlMode): CompletionContext {
  const sql = sqlContext(before, after, mode);
  const fusion = commandContext(before, after, handlers, mode);
  const finished = before.slice(0, sql.start);
  if (commandsOf(finished, handlers, mode).length > 0) return fusion ?? emptyContext(sql.start, sql.prefix);
  const form = formContext(before, after, handlers, mode);
  if (form) return form;

  // Until a key is whole, the statement may still become Fusion's, the server's or the shell's.
  const loop = keyContext(before, handlers.length > 0 ? ['FOR EACH'] : [], mode);
  const keywords = [fusion, loop].flatMap((context) => (context?.start === sql.start ? context.keywords : []));
  if (keywords.length > 0 && !mayOpenSql(wordsOf(finished, mode))) return { ...sql, keywords, sources: [] };
  return { ...sql, keywords: [...sql.keywords, ...keywords, ...(sql.start === 0 ? LOCAL_WORDS : [])] };
}

export function findContext(
  text: string,
  start: number,
  cursor: number,
  handlers: SQLHandler[],
  mode = DEFAULT_MODE,
): CompletionContext {
  const before = text.slice(start, cursor);
  const [after = ''] = text.slice(cursor).split(';');
  return shifted(localContext(before, after, handlers, mode) ?? statementContext(before, after, handlers, mode), start);
}
