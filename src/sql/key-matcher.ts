import { continuesBareWord, isNameCode, skipInert } from './text.js';

/** One character of a key. The gap between two words is the character `GAP`. */
interface KeyNode<T> {
  readonly code: number;
  /** The characters that may follow are a linked list, which takes far less memory than a Map for each. */
  next: KeyNode<T> | undefined;
  readonly sibling: KeyNode<T> | undefined;
  value: T | undefined;
}

const GAP = -1;

function after<T>(node: KeyNode<T>, code: number): KeyNode<T> | undefined {
  let next = node.next;
  while (next !== undefined && next.code !== code) next = next.sibling;
  return next;
}

function upperCode(code: number): number {
  return code >= 0x61 && code <= 0x7a ? code - 0x20 : code;
}

function codesOf(key: string): number[] {
  return Array.from(key.trim().replace(/\s+/g, ' '), (char) => (char === ' ' ? GAP : upperCode(char.charCodeAt(0))));
}

/**
 * Finds the longest key that opens a statement. It walks a tree of the keys' characters, so it allocates nothing and
 * stops at the first character that no key has, however long the statement is and however many keys there are.
 */
export class KeyMatcher<T> {
  readonly #root: KeyNode<T> = { code: GAP, next: undefined, sibling: undefined, value: undefined };

  set(key: string, value: T): void {
    let node = this.#root;
    for (const code of codesOf(key)) {
      if (!after(node, code)) node.next = { code, next: undefined, sibling: node.next, value: undefined };
      node = after(node, code) as KeyNode<T>;
    }
    node.value = value;
  }

  delete(key: string): boolean {
    let node: KeyNode<T> | undefined = this.#root;
    for (const code of codesOf(key)) node = node && after(node, code);
    if (node?.value === undefined) return false;
    node.value = undefined;
    return true;
  }

  match(sql: string, from = 0): T | undefined {
    let longest: T | undefined;
    let node: KeyNode<T> | undefined = this.#root;
    let at = from;
    while (node !== undefined) {
      at = skipInert(sql, at);
      do {
        if (at >= sql.length) return longest;
        node = after(node, upperCode(sql.charCodeAt(at++)));
        if (node === undefined) return longest;
      } while (continuesKeyWord(sql, at));
      longest = node.value ?? longest;
      node = after(node, GAP);
    }
    return longest;
  }
}

function continuesKeyWord(sql: string, at: number): boolean {
  const insideAtSigns = sql.charCodeAt(at - 1) === 0x40;
  return insideAtSigns || continuesBareWord(sql, at) || (at < sql.length && isNameCode(sql.charCodeAt(at)));
}
