import type { SQLHandler } from '../../../engine.js';
import type { Shell } from '../shell.js';
import { type Suggestions, suggest } from './candidates.js';
import { findContext } from './context.js';
import type { CompletionContext } from './context-types.js';
import type { LiveNames } from './live-names.js';

/** With nothing typed of a word, a longer list of keywords is only noise. */
const MOST_UNASKED_KEYWORDS = 12;

export interface CompleterParts {
  shell: Shell;
  handlers: SQLHandler[];
  names: LiveNames;
  /** Where the statement that is unfinished at the end of this text begins. */
  statementStart(text: string): number;
}

/** What may be typed at the cursor. Neither method waits. */
export class Completer {
  readonly #parts: CompleterParts;

  constructor(parts: CompleterParts) {
    this.#parts = parts;
  }

  /** For Tab, which asks for fresh names. */
  complete(text: string, cursor: number): Suggestions {
    const { shell, names } = this.#parts;
    return suggest(this.#contextAt(text, cursor), names, shell.sqlMode.known());
  }

  /** For each key: only what is known. `load` requests the rest, and gives a promise if there is any. */
  preview(text: string, cursor: number): { suggestions: Suggestions; load(): Suggestions['loading'] } {
    const { shell, names } = this.#parts;
    const context = this.#contextAt(text, cursor);
    const all = suggest(context, { lookUp: (source) => names.recall(source) }, shell.sqlMode.known());
    const isNoise = context.prefix === '' && context.keywords.length > MOST_UNASKED_KEYWORDS;
    const isTyped = all.candidates.length === 1 && all.candidates[0]?.text === text.slice(all.start, cursor);
    const isInWord = /^\w/.test(text.slice(cursor));
    const candidates = isNoise || isTyped || isInWord ? [] : all.candidates;
    return {
      suggestions: { start: all.start, candidates },
      load: () => names.preload(isInWord ? [] : context.sources),
    };
  }

  #contextAt(text: string, cursor: number): CompletionContext {
    const { shell, handlers, statementStart } = this.#parts;
    return findContext(text, statementStart(text.slice(0, cursor)), cursor, handlers, shell.sqlMode.known());
  }
}
