import { jsonObjectEnd } from '../../sql/json-end.js';

const sources = new WeakMap<object, string>();

const WORTH_KEEPING = 64 * 1024;
/**
 * Caches the last long valid JSON, to avoid parsing it twice. Cleared after the parse, because it may hold a password.
 */
let checked: { text: string; value: object } | undefined;

/** The offset of the JSON syntax error: -1 if the text is valid, and 0 if JSON.parse gives no position. */
export function jsonFault(text: string): number {
  if (text === checked?.text) return -1;
  try {
    const value: object = JSON.parse(text);
    if (text.length > WORTH_KEEPING) {
      checked = { text, value };
      queueMicrotask(forgetChecked);
    }
    return -1;
  } catch (error) {
    return Number(/ at position (\d+)(?: \(.*\))?$/.exec(String(error))?.[1] ?? 0);
  }
}

function forgetChecked(): void {
  checked = undefined;
}

export function parseJsonObject(text: string): object {
  const object: object = text === checked?.text ? checked.value : JSON.parse(text);
  forgetChecked();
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
