import { LIMITS, limitExceeded } from './limits.js';
import { quoteEnd } from './quoting.js';

/**
 * The offset after the bracket that closes the object at `start`, or -1. It only follows brackets and strings, and
 * reports the object's own `:`, `,` and `}`. Whether the text is valid is for JSON.parse to say.
 */
export function jsonObjectEnd(text: string, start: number, onSeparator?: (offset: number) => void): number {
  let depth = 0;
  let parts = 0;
  for (let at = start; at < text.length; at++) {
    const char = text[at];
    if ((char === ':' || char === '{' || char === '[') && ++parts > LIMITS.jsonParts) {
      throw limitExceeded('The JSON is too large', LIMITS.jsonParts, 'members, objects and arrays');
    }
    if (char === '"') {
      at = quoteEnd(text, at + 1, '"', true) - 1;
      if (at < 0) break;
    } else if (char === '{' || char === '[') {
      if (++depth > LIMITS.jsonDepth) throw limitExceeded('The JSON is nested too deeply', LIMITS.jsonDepth, 'levels');
    } else if ((char === '}' || char === ']') && --depth === 0) {
      onSeparator?.(at);
      return at + 1;
    } else if (depth === 1 && (char === ':' || char === ',')) onSeparator?.(at);
  }
  return -1;
}
