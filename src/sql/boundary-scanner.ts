import { BlockTracker } from './block-tracker.js';
import { commentEnd, isQuote, isSpace, nameEnd, quoteEnd } from './text.js';

export type OpenPart = "'" | '"' | '`' | '/*' | '$$';

export interface BoundaryRules {
  readonly delimiter: string;
  readonly noBackslashEscapes: boolean;
  /** Whether `\g`, `\G` and `\c` end a statement too. */
  readonly backslashCommands: boolean;
  /** Whether the statement that has been read up to this offset is Fusion's. Asked at most once, and only if it matters. */
  isFusion(offset: number): boolean;
}

/** Finds where one statement ends. Its text may come in several pieces, each ending at the end of a line. */
export class BoundaryScanner {
  readonly #rules: BoundaryRules;
  readonly #blocks = new BlockTracker();
  #open: OpenPart | undefined;
  #fusion: boolean | undefined;

  constructor(rules: BoundaryRules) {
    this.#rules = rules;
  }

  get open(): OpenPart | 'block' | undefined {
    return this.#open ?? (this.#blocks.inBody ? 'block' : undefined);
  }

  /** The offset of the statement's terminator, or -1 if this piece ends first. */
  findEnd(text: string, from: number): number {
    const { delimiter, backslashCommands } = this.#rules;
    const delimiterCode = delimiter.charCodeAt(0);
    // Whoever chose another delimiter marks the ends of bodies with it.
    const findsBodies = delimiter === ';';
    let at = this.#open === undefined ? from : this.#close(this.#open, text, from);
    while (at < text.length) {
      const code = text.charCodeAt(at);
      if (isSpace(code)) {
        at++;
      } else if (code === delimiterCode && text.startsWith(delimiter, at)) {
        if (!findsBodies) return at;
        this.#blocks.see(';');
        if (!this.#blocks.inBody || this.#isFusion(at)) return at;
        at++;
      } else if (code === 0x5c && backslashCommands && /[gGc]/.test(text.charAt(at + 1))) {
        return at;
      } else {
        at = this.#skipToken(text, at, findsBodies);
      }
    }
    return -1;
  }

  #skipToken(text: string, at: number, findsBodies: boolean): number {
    const afterComment = commentEnd(text, at);
    if (afterComment < 0) return this.#close('/*', text, at + 2);
    if (afterComment > at) return afterComment;
    const code = text.charCodeAt(at);
    const end = findsBodies ? Math.max(nameEnd(text, at), at + 1) : at + 1;
    if (findsBodies && this.#blocks.watching) this.#blocks.see(text.slice(at, end).toUpperCase());
    if (isQuote(code)) return this.#close(text[at] as OpenPart, text, end);
    if (code === 0x24 && findsBodies && text[at + 1] === '$' && !this.#isFusion(at)) {
      return this.#close('$$', text, at + 2);
    }
    return end;
  }

  /** Skips to the end of an open part, or to the end of the piece if the part stays open. */
  #close(part: OpenPart, text: string, from: number): number {
    let end: number;
    if (part.length === 1) {
      end = quoteEnd(text, from, part.charCodeAt(0), !this.#rules.noBackslashEscapes || this.#isFusion(from));
    } else {
      const closer = text.indexOf(part === '/*' ? '*/' : part, from);
      end = closer < 0 ? -1 : closer + 2;
    }
    this.#open = end < 0 ? part : undefined;
    return end < 0 ? text.length : end;
  }

  #isFusion(offset: number): boolean {
    this.#fusion ??= this.#rules.isFusion(offset);
    return this.#fusion;
  }
}
