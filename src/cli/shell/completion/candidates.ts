import { quoteString } from '../../../sql/quoting.js';
import { DEFAULT_MODE, type SqlMode } from '../../../sql/sql-mode.js';
import { bareWordEnd, nameEnd, quoteName } from '../../../sql/text.js';
import type { CompletionContext } from './context-types.js';
import type { LiveNames } from './live-names.js';
import { isKeyword } from './sql-keywords.js';

export interface Candidate {
  label: string;
  /** What replaces the word under the cursor, quoted as it must be. */
  text: string;
  /** False for a folder, whose path goes on. */
  final: boolean;
}

export interface Suggestions {
  start: number;
  candidates: Candidate[];
  /** Resolves when names that are still on their way have arrived. */
  loading?: Promise<unknown>;
  /** What to say when there is nothing to offer. */
  remark?: string;
}

/** When nothing starts with what is typed, this much of it may be found inside a name. */
const SHORTEST_INNER_MATCH = 3;

function spell(name: string, final: boolean, { quote, style }: CompletionContext, mode: SqlMode): string {
  if (style === 'plain') return name;
  if (style === 'identifier') {
    const isBare = nameEnd(name, 0) === name.length && !/^\d/.test(name) && !isKeyword(name);
    return isBare && !quote ? name : quoteName(name);
  }
  // A bare `id` or `group` would be read as the keyword that may stand in the same place.
  if (!quote && bareWordEnd(name, 0) === name.length && !/^(id|if|group|cluster)$/i.test(name)) return name;
  return quoteString(name, mode, quote).slice(0, final ? undefined : -1);
}

/** The candidates for a context that are known right now. It never waits. */
export function suggest(
  context: CompletionContext,
  liveNames: Pick<LiveNames, 'lookUp'>,
  mode = DEFAULT_MODE,
): Suggestions {
  const { start, prefix, placeholders } = context;
  const typed = prefix.toLowerCase();
  const matching = (words: string[]): string[] => words.filter((word) => word.toLowerCase().startsWith(typed));
  const lookups = context.sources.map((source) => liveNames.lookUp(source));
  const known = [...new Set([...context.names, ...lookups.flatMap((lookup) => lookup.names).sort()])];

  const typesLowerCase = prefix !== prefix.toUpperCase() && prefix === prefix.toLowerCase();
  const keywords = matching([...new Set(context.keywords)].sort())
    .map((keyword) => (typesLowerCase ? keyword.toLowerCase() : keyword))
    .map((keyword) => ({ label: keyword, text: keyword, final: true }));

  let matches = matching(known);
  if (matches.length + keywords.length === 0 && typed.length >= SHORTEST_INNER_MATCH) {
    matches = known.filter((name) => name.toLowerCase().includes(typed));
  }
  const names = matches.map((name) => {
    const final = !name.endsWith('/');
    return { label: name, text: spell(name, final, context, mode), final };
  });

  const candidates = [...names, ...keywords];
  const pending = lookups.flatMap(({ loading }) => loading ?? []);
  const failure = lookups.find((lookup) => lookup.failure)?.failure;
  const expected = placeholders.length > 0 ? `Expected ${[...new Set(placeholders)].join(' or ')}` : undefined;
  return {
    start,
    candidates,
    loading: pending.length > 0 ? Promise.all(pending) : undefined,
    remark: candidates.length === 0 ? (failure ?? expected) : undefined,
  };
}
