import { continuesBareWord, isNameCode, skipInert } from './text.js';

/** One word of a key. */
interface KeyNode<T> {
  readonly word: string;
  readonly firstCode: number;
  /** The words that may follow are a linked list, which takes far less memory than a Map for each. */
  next: KeyNode<T> | undefined;
  readonly sibling: KeyNode<T> | undefined;
  value: T | undefined;
}

function newNode<T>(word: string, sibling: KeyNode<T> | undefined): KeyNode<T> {
  return { word, firstCode: word.charCodeAt(0), next: undefined, sibling, value: undefined };
}

function upperCode(code: number): number {
  return code >= 0x61 && code <= 0x7a ? code - 0x20 : code;
}

function wordsOf(key: string): string[] {
  return key
    .replace(/[a-z]+/g, (letters) => letters.toUpperCase())
    .trim()
    .split(/\s+/);
}

function childNamed<T>(node: KeyNode<T>, word: string): KeyNode<T> | undefined {
  let child = node.next;
  while (child !== undefined && child.word !== word) child = child.sibling;
  return child;
}

/** The child whose word stands at this place. */
function childAt<T>(node: KeyNode<T>, sql: string, at: number): KeyNode<T> | undefined {
  const firstCode = upperCode(sql.charCodeAt(at));
  for (let child = node.next; child !== undefined; child = child.sibling) {
    if (child.firstCode !== firstCode) continue;
    const { word } = child;
    let length = 1;
    while (length < word.length && upperCode(sql.charCodeAt(at + length)) === word.charCodeAt(length)) length++;
    if (length === word.length && !continuesKeyWord(sql, at + length)) return child;
  }
  return undefined;
}

/**
 * Finds the longest key that opens a statement. It walks a tree of the keys' words, so it allocates nothing and stops
 * at the first character that no key has, however long the statement is.
 */
export class KeyMatcher<T> {
  readonly #root = newNode<T>('', undefined);

  set(key: string, value: T): void {
    let node = this.#root;
    for (const word of wordsOf(key)) {
      if (!childNamed(node, word)) node.next = newNode(word, node.next);
      node = childNamed(node, word) as KeyNode<T>;
    }
    node.value = value;
  }

  delete(key: string): boolean {
    let node: KeyNode<T> | undefined = this.#root;
    for (const word of wordsOf(key)) node = node && childNamed(node, word);
    if (node?.value === undefined) return false;
    node.value = undefined;
    return true;
  }

  match(sql: string, from = 0): T | undefined {
    let longest: T | undefined;
    let node: KeyNode<T> | undefined = this.#root;
    for (let at = from; node.next !== undefined; at += node.word.length) {
      at = skipInert(sql, at);
      node = at < sql.length ? childAt(node, sql, at) : undefined;
      if (node === undefined) break;
      longest = node.value ?? longest;
    }
    return longest;
  }
}

function continuesKeyWord(sql: string, at: number): boolean {
  const insideAtSigns = sql.charCodeAt(at - 1) === 0x40;
  return insideAtSigns || continuesBareWord(sql, at) || (at < sql.length && isNameCode(sql.charCodeAt(at)));
}
