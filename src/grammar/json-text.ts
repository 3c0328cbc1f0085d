import { LIMITS, limitExceeded } from '../sql/limits.js';
import { quoteEnd } from '../sql/quoting.js';

const sources = new WeakMap<object, string>();

/**
 * The offset after the bracket that closes the object at `start`, or -1. It only follows brackets and strings, and
 * reports the object's own `:`, `,` and `}`. Whether the text is valid is for JSON.parse to say.
 */
export function jsonObjectEnd(text: string, start: number, onSeparator?: (offset: number) => void): number {
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    const char = text[at];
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

/** Where JSON.parse finds fault with the text: -1 if nowhere, and 0 if it does not say. */
export function jsonFault(text: string): number {
  try {
    JSON.parse(text);
    return -1;
  } catch (error) {
    return Number(/ at position (\d+)(?: \(.*\))?$/.exec(String(error))?.[1] ?? 0);
  }
}

export function parseJsonObject(text: string): object {
  const object: object = JSON.parse(text);
  sources.set(object, text);
  return object;
}

/**
 * The text of each member of a `<json>` value as it was typed, which tells `1.0` from `1` and keeps every digit.
 * Undefined for any other object, a copy or a nested object included.
 */
export function jsonMemberSources(object: object): Map<string, string> | undefined {
  const text = sources.get(object);
  if (text === undefined) return undefined;
  const members = new Map<string, string>();
  let name: string | undefined;
  let start = 1;
  jsonObjectEnd(text, 0, (offset) => {
    const part = text.slice(start, offset).trim();
    if (text[offset] === ':') name = JSON.parse(part);
    else if (name !== undefined) members.set(name, part);
    start = offset + 1;
  });
  return members;
}
