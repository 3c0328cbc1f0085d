import { opaqueEnd } from '../sql/text.js';

/** What web pages and word processors put in place of plain characters. */
const LOOK_ALIKES: [pattern: RegExp, name: string][] = [
  [/[\u00a0\u2000-\u200a\u202f\u3000]/, 'a no-break or wide space'],
  [/[\u200b\u2060\ufeff]/, 'an invisible character'],
  [/[\u2018\u2019\u201c\u201d]/, 'a curly quote'],
  [/[\u2013\u2014\u2212]/, 'a typographic dash'],
];

/** Explains a syntax error that cannot be seen: the first such character outside quotes and comments. */
export function lookAlikeHint(sql: string): string | undefined {
  for (let at = 0; at < sql.length; ) {
    const end = opaqueEnd(sql, at);
    if (end < 0) return undefined;
    const code = sql.charCodeAt(at);
    const name = code > 0x7f && LOOK_ALIKES.find(([pattern]) => pattern.test(sql.charAt(at)))?.[1];
    if (name) {
      const point = code.toString(16).toUpperCase().padStart(4, '0');
      return `The statement holds ${name} (U+${point}), as text copied from a web page often does. Type it afresh.`;
    }
    at = Math.max(end, at + 1);
  }
  return undefined;
}
