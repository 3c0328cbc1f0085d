import { tokensOf } from '../../sql/lexer.js';
import { DEFAULT_MODE } from '../../sql/sql-mode.js';

/** What web pages and word processors put in place of plain characters. */
const LOOK_ALIKES: [pattern: RegExp, name: string][] = [
  [/[\u00a0\u2000-\u200a\u202f\u3000]/, 'a no-break or wide space'],
  [/[\u200b\u2060\ufeff]/, 'an invisible character'],
  [/[\u2018\u2019\u201c\u201d]/, 'a curly quote'],
  [/[\u2013\u2014\u2212]/, 'a typographic dash'],
];

/** Explains a syntax error that cannot be seen: the first such character outside quotes and comments. */
export function lookAlikeHint(sql: string, mode = DEFAULT_MODE): string | undefined {
  for (const { kind, text } of tokensOf(sql, mode)) {
    for (const char of kind === 'word' ? text.replace(/[ -~]+/g, '') : '') {
      const name = LOOK_ALIKES.find(([pattern]) => pattern.test(char))?.[1];
      if (!name) continue;
      const point = char.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
      return `The statement holds ${name} (U+${point}), as text copied from a web page often does. Type it afresh.`;
    }
  }
  return undefined;
}
