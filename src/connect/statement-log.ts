import type { QueryOptions } from 'mysql2';
import { findSecret } from '../built-ins/secrets.js';
import type { Registry } from '../engine/define/registry.js';
import { DEFAULT_MODE } from '../sql/sql-mode.js';
import { statementsOf } from '../sql/statement-splitter.js';

/** Bound values are never printed, nor is anything from a secret on. */
export function logStatement(statement: string | QueryOptions, registry: Registry | undefined): void {
  const sql = typeof statement === 'string' ? statement : statement.sql;
  const pieces = [{ sql, start: 0 }, ...statementsOf(sql, DEFAULT_MODE)];
  const cut = pieces.reduce((least, { sql, start }) => {
    return Math.min(least, start + (findSecret(sql, DEFAULT_MODE, registry)?.offset ?? least));
  }, sql.length);
  const shown = cut < sql.length ? `${sql.slice(0, cut).trimEnd()} …` : sql;
  console.error(`fusion-sql: ${shown.replace(/[\s\p{Cc}]+/gu, ' ')}`);
}
