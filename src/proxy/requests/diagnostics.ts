import type { EncodableResult } from '../../wire/result-encoding.js';
import type { Condition } from '../client/client-session.js';
import { matchStatement } from './statement-match.js';

const LISTING = /SHOW\s+(WARNINGS|ERRORS)(?:\s+LIMIT\s+(?:(\d+)\s*,\s*)?(\d+))?/iy;
const COUNT = /SHOW\s+COUNT\s*\(\s*\*\s*\)\s+(WARNING|ERROR)S|SELECT\s+(@@(?:session\.)?(warning|error)_count)/iy;

export type ConditionQuery = (conditions: Condition[]) => EncodableResult;

/** SHOW WARNINGS and its kin. After a Fusion command the database would answer about an older statement. */
export function conditionQuery(sql: string, from = 0): ConditionQuery | undefined {
  const listing = matchStatement(LISTING, sql, from);
  if (listing) {
    const [, kind = '', offset = 0, limit = Number.POSITIVE_INFINITY] = listing;
    return (conditions) => ({
      columns: [
        { name: 'Level', type: 'STRING' },
        { name: 'Code', type: 'INTEGER' },
        { name: 'Message', type: 'STRING' },
      ],
      rows: ofKind(conditions, kind)
        .slice(Number(offset), Number(offset) + Number(limit))
        .map(({ level, code, message }) => [level, code, message]),
    });
  }
  const count = matchStatement(COUNT, sql, from);
  if (!count) return undefined;
  const kind = count[1] ?? count[3] ?? '';
  const name = count[2] ?? `@@session.${kind.toLowerCase()}_count`;
  return (conditions) => ({ columns: [{ name, type: 'INTEGER' }], rows: [[ofKind(conditions, kind).length]] });
}

function ofKind(conditions: Condition[], kind: string): Condition[] {
  return /^error/i.test(kind) ? conditions.filter(({ level }) => level === 'Error') : conditions;
}
