import { FusionError } from '../errors/fusion-error.js';
import { findPlaceholders, nameEnd, opaqueEnd } from './text.js';
import { identifierText, UnbindableValue, valueText } from './value-text.js';

/** The offset of the first WHERE outside quotes and comments, or the end. */
function whereOffset(sql: string): number {
  for (let start = 0, end = 0; start < sql.length; start = end) {
    end = opaqueEnd(sql, start);
    if (end < 0) break;
    if (end > start) continue;
    end = Math.max(nameEnd(sql, start), start + 1);
    if (end - start === 5 && sql.slice(start, end).toUpperCase() === 'WHERE') return start;
  }
  return sql.length;
}

/** What keeps a value from running into the character beside it. After `--`, a space would start a comment. */
function separator(neighbour: string | undefined, identifier: boolean): string {
  if (neighbour === undefined || /[\s,;=<>()[\]{}]/.test(neighbour) || (identifier && neighbour === '.')) return '';
  return neighbour === '-' ? '/**/' : ' ';
}

/** Writes values into a Fusion statement so that each is read back as that one value. Spare values are ignored. */
export function bindValues(sql: string, values: readonly unknown[]): string {
  const placeholders = findPlaceholders(sql);
  const whereAt = whereOffset(sql);
  if (values.length < placeholders.length) {
    throw new FusionError(
      'FUSION_INVALID_VALUE',
      `Too few values: the statement has ${placeholders.length} placeholder(s) and got ${values.length} value(s).`,
    );
  }
  let bound = '';
  let copied = 0;
  for (const [index, { start, end, identifier }] of placeholders.entries()) {
    try {
      const text = identifier ? identifierText(values[index]) : valueText(values[index], start > whereAt);
      bound +=
        sql.slice(copied, start) + separator(sql[start - 1], identifier) + text + separator(sql[end], identifier);
      copied = end;
    } catch (error) {
      if (!(error instanceof UnbindableValue)) throw error;
      throw new FusionError('FUSION_INVALID_VALUE', `Cannot bind value ${index + 1}: ${error.message}.`);
    }
  }
  return bound + sql.slice(copied);
}
