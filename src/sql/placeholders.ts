import { FusionError } from '../errors/fusion-error.js';
import { IN_COMMAND, Lexer } from './lexer.js';
import { DEFAULT_MODE, type SqlMode } from './sql-mode.js';
import { identifierText, UnbindableValue, valueText } from './value-text.js';

interface Placeholder {
  readonly start: number;
  readonly end: number;
  /** True for `??`. */
  readonly identifier: boolean;
  /** Whether a WHERE came before it. */
  readonly inCondition: boolean;
}

/** A command's `?` and `??` outside quotes and comments. */
function* placeholdersOf(sql: string, mode: SqlMode): Generator<Placeholder, void> {
  const last = sql.lastIndexOf('?');
  let inCondition = false;
  for (const lexer = new Lexer(mode, IN_COMMAND).read(sql); lexer.end <= last && lexer.next(); ) {
    const { kind, start } = lexer;
    inCondition ||= kind === 'word' && lexer.end - start === 5 && /^WHERE$/i.test(sql.slice(start, lexer.end));
    if (sql[start] !== '?') continue;
    let end = start + 1;
    while (sql[end] === '?') end++;
    lexer.read(sql, end);
    if (end - start <= 2) yield { start, end, identifier: end - start === 2, inCondition };
  }
}

export function countPlaceholders(sql: string, mode: SqlMode): number {
  let count = 0;
  for (const _ of placeholdersOf(sql, mode)) count++;
  return count;
}

/** The text that stops a bound value from merging with its neighbour. After `--`, a space would start a comment. */
function separator(neighbour: string | undefined, identifier: boolean): string {
  if (neighbour === undefined || /[\s,;=<>()[\]{}]/.test(neighbour) || (identifier && neighbour === '.')) return '';
  return neighbour === '-' ? '/**/' : ' ';
}

/** Writes values into a Fusion statement so that each is read back as that one value. Spare values are ignored. */
export function bindValues(
  sql: string,
  values: readonly unknown[],
  mode = DEFAULT_MODE,
  names?: readonly string[],
): string {
  const count = countPlaceholders(sql, mode);
  if (values.length < count) {
    throw new FusionError(
      'FUSION_INVALID_VALUE',
      `Too few values: the statement has ${count} placeholder(s) and got ${values.length} value(s).`,
    );
  }
  let bound = '';
  let copied = 0;
  let index = 0;
  for (const { start, end, identifier, inCondition } of placeholdersOf(sql, mode)) {
    const value = values[index++];
    try {
      const text = identifier ? identifierText(value) : valueText(value, inCondition, mode);
      bound +=
        sql.slice(copied, start) + separator(sql[start - 1], identifier) + text + separator(sql[end], identifier);
      copied = end;
    } catch (error) {
      if (!(error instanceof UnbindableValue)) throw error;
      throw new FusionError(
        'FUSION_INVALID_VALUE',
        `Cannot bind ${names?.[index - 1] ?? `value ${index}`}: ${error.message}.`,
      );
    }
  }
  return bound + sql.slice(copied);
}
