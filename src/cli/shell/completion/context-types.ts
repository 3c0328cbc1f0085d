import type { ScopedLookup } from '../../../engine/define/facts.js';

/** Names that have to be looked up. */
export type NameSource =
  | { kind: 'declared'; lookup: ScopedLookup | ScopedLookup['list']; scope?: unknown }
  | { kind: 'local-file'; folder: string }
  | { kind: 'database' }
  | { kind: 'table'; database: string | undefined }
  | { kind: 'column'; database: string | undefined; table: string };

/** What may be typed at the cursor. Finding it needs nothing but the text and the grammars. */
export interface CompletionContext {
  /** Where the word or the open quote under the cursor begins. */
  start: number;
  /** What is typed of it, without the quote. */
  prefix: string;
  quote: string | undefined;
  keywords: string[];
  /** Those that need no look-up, in the order to show. */
  names: string[];
  sources: NameSource[];
  /** How a name is written here. */
  style: 'string' | 'identifier' | 'plain';
  /** What the grammar calls the values that it takes here. */
  placeholders: string[];
}

export function emptyContext(start: number, prefix: string): CompletionContext {
  return { start, prefix, quote: undefined, keywords: [], names: [], sources: [], style: 'plain', placeholders: [] };
}

/** For a context that was found in a part of the text. */
export function shifted(context: CompletionContext, offset: number): CompletionContext {
  return { ...context, start: context.start + offset };
}
