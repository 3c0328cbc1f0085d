const COMMENT_OR_KEYWORD = /\s*^[ \t]*(?:#[^\n]*|&+)|\s*((?:@@)?[A-Z0-9_]*[A-Z][A-Z0-9_]*)(?!\w)/gmy;

/** The keywords that open a grammar. Routing needs them long before anything needs the grammar's parser. */
export function commandKeyOf(grammar: string): string {
  return Array.from(grammar.matchAll(COMMENT_OR_KEYWORD))
    .flatMap(([, keyword]) => keyword ?? [])
    .join(' ');
}

/**
 * Whether the key alone is an incomplete statement. False if the grammar has `;` or an optional part right after it.
 */
export function needsArguments(grammar: string): boolean {
  const afterKey = grammar.replace(COMMENT_OR_KEYWORD, '');
  return !/^\s*[;[]/.test(afterKey);
}
