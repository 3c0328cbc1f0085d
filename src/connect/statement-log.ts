import type { QueryOptions } from 'mysql2';

const HOLDS_SECRETS = /\b(identified|password|secrets?|credentials|token)\b/i;

/** Bound values are never printed, nor is anything after a word that may introduce a secret. */
export function logStatement(statement: string | QueryOptions): void {
  const sql = typeof statement === 'string' ? statement : statement.sql;
  const secret = HOLDS_SECRETS.exec(sql);
  const shown = secret ? `${sql.slice(0, secret.index + secret[0].length)} …` : sql;
  console.error(`fusion-sql: ${shown.replace(/[\s\p{Cc}]+/gu, ' ')}`);
}
