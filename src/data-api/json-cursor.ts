import { FusionError } from '../errors/fusion-error.js';
import { badReply, tooLarge } from './failures.js';

/** A step of parsing. It yields whenever it needs the next chunk, and is resumed with undefined at the end. */
export type Parsing<Result = void> = Generator<void, Result, Buffer | undefined>;

export const QUOTE = 0x22;
export const COMMA = 0x2c;
const OPEN_BRACKET = 0x5b;
export const BACKSLASH = 0x5c;
export const CLOSE_BRACKET = 0x5d;

const isSpace = (byte: number | undefined): boolean => byte === 0x20 || byte === 0x0a || byte === 0x0d || byte === 0x09;
const isOpener = (byte: number | undefined): boolean => byte === OPEN_BRACKET || byte === 0x7b;
const isCloser = (byte: number | undefined): boolean => byte === CLOSE_BRACKET || byte === 0x7d;

/** Far above the size of any cell, and well below the longest string that V8 can make. */
const MAX_VALUE_BYTES = 256 * 2 ** 20;

/**
 * Walks a JSON document as it arrives and cuts values out as their source text. JSON.parse would round 64-bit
 * integers and reorder a document's keys, so here it is only the judge of each piece.
 */
export class JsonCursor {
  #chunk: Buffer = Buffer.alloc(0);
  #offset = 0;

  /** Calls `readMember` with the cursor at each member's value. `null` counts as an empty object. */
  *object(readMember: (key: string) => Parsing): Parsing {
    yield* this.#sequence('{', '}', () => this.#member(readMember));
  }

  /** Calls `readElement` with the cursor at each element. `null` counts as an empty array. */
  *array(readElement: () => Parsing): Parsing {
    yield* this.#sequence('[', ']', readElement);
  }

  *value(): Parsing<unknown> {
    return parseJson(yield* this.source());
  }

  /** The text of the next value. Its extent is found by counting brackets; the caller must still parse it. */
  *source(): Parsing<string> {
    yield* this.peek();
    const scan: Scan = { depth: 0, inString: false, escaped: false };
    const earlier: Buffer[] = [];
    let size = 0;
    for (;;) {
      const start = this.#offset;
      const end = findEnd(this.#chunk, start, scan);
      if (end >= 0) {
        this.#offset = end;
        if (size === 0) return this.#chunk.toString('utf8', start, end);
        return Buffer.concat([...earlier, this.#chunk.subarray(start, end)]).toString();
      }
      earlier.push(this.#chunk.subarray(start));
      size += this.#chunk.length - start;
      if (size > MAX_VALUE_BYTES) throw tooLarge('a value of over 256 MiB');
      if (!(yield* this.#refill())) throw stoppedShort();
    }
  }

  /** The texts of an array's elements, if it is all in this chunk and has no spaces. It saves generators per cell. */
  compactArray(): string[] | undefined {
    const chunk = this.#chunk;
    const sources: string[] = [];
    let at = this.#offset;
    for (let mark = OPEN_BRACKET; chunk[at] === mark; mark = COMMA) {
      const end = endOfValue(chunk, at + 1);
      if (end <= at + 1) return undefined;
      sources.push(chunk.toString('utf8', at + 1, end));
      at = end;
    }
    if (sources.length === 0 || chunk[at] !== CLOSE_BRACKET) return undefined;
    this.#offset = at + 1;
    return sources;
  }

  /** Lets `read` take what it can of the chunk from here. */
  take<Taken extends { end: number }>(read: (chunk: Buffer, start: number) => Taken | undefined): Taken | undefined {
    const taken = read(this.#chunk, this.#offset);
    if (taken) this.#offset = taken.end;
    return taken;
  }

  /** The next character that is not space. */
  *peek(): Parsing<string> {
    while (!this.#skipSpace()) if (!(yield* this.#refill())) throw stoppedShort();
    return String.fromCharCode(this.#chunk[this.#offset] ?? 0);
  }

  *end(): Parsing {
    do {
      if (this.#skipSpace()) throw badReply('there is text after its end');
    } while (yield* this.#refill());
  }

  *#member(readMember: (key: string) => Parsing): Parsing {
    const key = (yield* this.peek()) === '"' ? yield* this.value() : undefined;
    if (typeof key !== 'string' || (yield* this.#nextMark()) !== ':') throw notJson();
    yield* readMember(key);
  }

  *#sequence(opener: string, closer: string, readItem: () => Parsing): Parsing {
    const first = yield* this.peek();
    if (first === 'n' && (yield* this.value()) === null) return;
    if (first !== opener) throw badReply(`it has ${JSON.stringify(first)} where "${opener}" belongs`);
    this.#offset++;
    let mark = (yield* this.peek()) === closer ? yield* this.#nextMark() : ',';
    while (mark === ',') {
      yield* readItem();
      mark = yield* this.#nextMark();
    }
    if (mark !== closer) throw notJson();
  }

  *#nextMark(): Parsing<string> {
    const character = yield* this.peek();
    this.#offset++;
    return character;
  }

  /** Whether anything is left of the chunk afterwards. */
  #skipSpace(): boolean {
    while (isSpace(this.#chunk[this.#offset])) this.#offset++;
    return this.#offset < this.#chunk.length;
  }

  *#refill(): Parsing<boolean> {
    const chunk = yield;
    if (chunk === undefined) return false;
    this.#chunk = chunk;
    this.#offset = 0;
    return true;
  }
}

interface Scan {
  depth: number;
  inString: boolean;
  escaped: boolean;
}

/** The offset just past the value, or -1 if it goes on in the next chunk. */
function findEnd(chunk: Buffer, start: number, scan: Scan): number {
  for (let at = start; at < chunk.length; at++) {
    const byte = chunk[at];
    if (scan.escaped) scan.escaped = false;
    else if (byte === QUOTE) {
      scan.inString = !scan.inString;
      if (!scan.inString && scan.depth === 0) return at + 1;
    } else if (scan.inString) scan.escaped = byte === BACKSLASH;
    else if (isOpener(byte)) scan.depth++;
    else if (scan.depth === 0) {
      if (byte === COMMA || isCloser(byte) || isSpace(byte)) return at;
    } else if (isCloser(byte) && --scan.depth === 0) return at + 1;
  }
  return -1;
}

/** The same for a value that starts in this chunk. */
export function endOfValue(chunk: Buffer, start: number): number {
  return findEnd(chunk, start, { depth: 0, inString: false, escaped: false });
}

export function parseJson(source: string): unknown {
  try {
    return JSON.parse(source);
  } catch {
    // The parser's own message quotes the data.
    throw notJson();
  }
}

function notJson(): FusionError {
  return badReply('it is not well-formed JSON');
}

function stoppedShort(): FusionError {
  return new FusionError('FUSION_CONNECTION_ERROR', "The Data API's reply stopped before its end.");
}
