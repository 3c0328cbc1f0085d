import { continuesBareWord, isNameCode, skipInert } from '../../sql/text.js';

/** A node of a radix tree: characters that several keys share. One space stands for any gap between words. */
interface KeyNode<T> {
  text: string;
  /** The first child. Children are linked by `sibling`, because a list takes far less memory than a Map. */
  next: KeyNode<T> | undefined;
  readonly firstCode: number;
  readonly sibling: KeyNode<T> | undefined;
  value: T | undefined;
}

const SPACE = 0x20;

function newNode<T>(text: string, sibling?: KeyNode<T>): KeyNode<T> {
  return { text, next: undefined, firstCode: text.charCodeAt(0), sibling, value: undefined };
}

function after<T>(node: KeyNode<T>, code: number): KeyNode<T> | undefined {
  let next = node.next;
  while (next !== undefined && next.firstCode !== code) next = next.sibling;
  return next;
}

function upperCode(code: number): number {
  return code >= 0x61 && code <= 0x7a ? code - 0x20 : code;
}

/** Keeps the first `length` characters in the node, and moves the others to a new child. */
function split<T>(node: KeyNode<T>, length: number): void {
  const rest = Object.assign(newNode<T>(node.text.slice(length)), { next: node.next, value: node.value });
  Object.assign(node, { text: node.text.slice(0, length), next: rest, value: undefined });
}

/**
 * Finds the longest key that opens a statement. It walks a tree of the keys' characters, so it allocates nothing and
 * stops at the first character that no key has, however long the statement is and however many keys there are.
 */
export class KeyMatcher<T> {
  readonly #root = newNode<T>('');

  set(key: string, value: T): void {
    this.#nodeFor(key).value = value;
  }

  delete(key: string): boolean {
    const node = this.#nodeFor(key);
    const hadValue = node.value !== undefined;
    node.value = undefined;
    return hadValue;
  }

  match(sql: string, from = 0): T | undefined {
    let longest: T | undefined;
    let node: KeyNode<T> | undefined = this.#root;
    let matched = 0;
    let isInWord = true;
    for (let at = skipInert(sql, from); at < sql.length; ) {
      const code: number = isInWord ? upperCode(sql.charCodeAt(at++)) : SPACE;
      if (matched === node.text.length) {
        node = after(node, code);
        if (node === undefined) break;
        matched = 0;
      }
      if (node.text.charCodeAt(matched++) !== code) break;
      if (!isInWord) at = skipInert(sql, at);
      isInWord = !isInWord || continuesKeyWord(sql, at);
      if (!isInWord && matched === node.text.length) longest = node.value ?? longest;
    }
    return longest;
  }

  #nodeFor(key: string): KeyNode<T> {
    let node = this.#root;
    let rest = key
      .trim()
      .replace(/\s+/g, ' ')
      .replace(/[a-z]+/g, (letters) => letters.toUpperCase());
    while (rest !== '') {
      let child = after(node, rest.charCodeAt(0));
      if (child === undefined) child = node.next = newNode(rest, node.next);
      let shared = 1;
      while (shared < child.text.length && child.text[shared] === rest[shared]) shared++;
      if (shared < child.text.length) split(child, shared);
      node = child;
      rest = rest.slice(shared);
    }
    return node;
  }
}

function continuesKeyWord(sql: string, at: number): boolean {
  const insideAtSigns = sql.charCodeAt(at - 1) === 0x40;
  return insideAtSigns || continuesBareWord(sql, at) || (at < sql.length && isNameCode(sql.charCodeAt(at)));
}
