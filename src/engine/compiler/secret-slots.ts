import { hasCode } from '../../errors/fusion-error.js';
import { LIMITS } from '../../sql/limits.js';
import { typoDistance } from '../../sql/near-miss.js';
import { SECRET_NAME } from '../../sql/secret-words.js';
import type { SqlMode } from '../../sql/sql-mode.js';
import { bareWordEnd, hasNoStatement } from '../../sql/text.js';
import type { Span } from '../routing/forms.js';
import { type Lexeme, type Match, tokenValue } from './cursor.js';
import type { Token } from './expression.js';
import type { StatementParser } from './statement-parser.js';
import type { Element } from './syntax-tree.js';

/** What a statement holds in the secret slots of its grammar. */
export interface SecretReading {
  readonly parses: boolean;
  /** Where the first secret starts. If the statement does not parse, the first place where one might. */
  readonly offset: number | undefined;
  /** False if `offset` is only where the syntax error is, and not a known secret slot. */
  readonly isCertain: boolean;
  readonly values: readonly unknown[];
  /** Where each of the values stands. */
  readonly spans: readonly Span[];
}

/** A slot with such a label identifies a secret, and does not hold its value. */
const NAMING_LABEL = /(?:name|id|pattern|path)>?'$/i;

/**
 * The keywords before the element at `index`, if it is a secret slot: marked with `!`, or named like a password or key.
 */
export function secretClauseAt(elements: readonly Element[], index: number): string | undefined {
  const element = elements[index];
  const slot = element?.kind === 'repeat' ? element.item : element;
  if (slot?.kind !== 'string' && slot?.kind !== 'builtin') return undefined;
  const keywords: string[] = [];
  for (let before = elements[index - 1]; before?.kind === 'keyword'; before = elements[index - 1 - keywords.length]) {
    keywords.unshift(before.text);
  }
  const isNamed =
    slot.kind === 'string' && !NAMING_LABEL.test(slot.text) && SECRET_NAME.test(`${keywords.at(-1)} ${slot.text}`);
  return slot.isSecret || isNamed ? keywords.slice(-2).join(' ') : undefined;
}

function* valuesIn(match: Match, secrets: ReadonlyMap<Token, string>): Generator<Lexeme> {
  for (const child of match.children) {
    if ('children' in child) yield* valuesIn(child, secrets);
    else if (secrets.has(child.token)) yield child;
  }
}

export function readSecrets(
  parser: StatementParser,
  secrets: ReadonlyMap<Token, string>,
  sql: string,
  mode: SqlMode,
): SecretReading {
  const unreadable = {
    parses: false,
    offset: secrets.size > 0 ? 0 : undefined,
    isCertain: true,
    values: [],
    spans: [],
  };
  if (sql.length > LIMITS.statementLength) return unreadable;
  try {
    return read(parser, secrets, sql, mode);
  } catch (error) {
    if (hasCode(error, 'FUSION_LIMIT_EXCEEDED')) return unreadable;
    throw error;
  }
}

function read(parser: StatementParser, secrets: ReadonlyMap<Token, string>, sql: string, mode: SqlMode): SecretReading {
  const match = parser.match(sql, mode);
  if (match) {
    const found = [...valuesIn(match, secrets)];
    const spans = found.map(({ startOffset, image }) => ({ start: startOffset, end: startOffset + image.length }));
    return { parses: true, offset: spans[0]?.start, isCertain: true, values: found.map(tokenValue), spans };
  }

  let firstSlot = Number.POSITIVE_INFINITY;
  let furthest = 0;
  const keywords = new Set<string>();
  if (secrets.size > 0) {
    parser.match(sql, mode, {
      from: 0,
      see(token, { offset }) {
        if (secrets.has(token)) firstSlot = Math.min(firstSlot, offset);
        if (offset > furthest) keywords.clear();
        furthest = Math.max(furthest, offset);
        if (offset === furthest && token.terminal.kind === 'keyword') keywords.add(token.terminal.label);
      },
    });
  }
  // If the parse failed at a misspelt keyword, leave that word unmasked so that the user can see the typo.
  const wordEnd = bareWordEnd(sql, furthest);
  const word = sql.slice(furthest, wordEnd).toUpperCase();
  const isKeyword = [...keywords].some((keyword) => typoDistance(keyword, word) !== undefined);
  const offset = Math.min(firstSlot, isKeyword ? wordEnd : furthest);
  const hasRest = secrets.size > 0 && !hasNoStatement(sql, offset);
  return {
    parses: false,
    offset: hasRest ? offset : undefined,
    isCertain: offset === firstSlot,
    values: [],
    spans: [],
  };
}
