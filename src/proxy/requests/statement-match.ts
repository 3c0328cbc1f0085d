import { skipTrivia } from '../../sql/text.js';

/** What a sticky pattern matches after the comments at `from`, if that is a whole statement. */
export function matchStatement(pattern: RegExp, sql: string, from = 0): RegExpExecArray | undefined {
  pattern.lastIndex = skipTrivia(sql, from);
  const match = pattern.exec(sql);
  if (!match) return undefined;
  const end = skipTrivia(sql, pattern.lastIndex);
  return end === sql.length || sql[end] === ';' ? match : undefined;
}

/** Whether the text is one statement, for a statement that has no `;` of its own. */
export function isSingleStatement(sql: string): boolean {
  const end = sql.indexOf(';', skipTrivia(sql, 0));
  return end < 0 || skipTrivia(sql, end + 1) === sql.length;
}
