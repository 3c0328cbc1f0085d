import { hasCode } from '../../errors/fusion-error.js';
import { IN_COMMAND, Lexer } from '../../sql/lexer.js';
import { LIMITS } from '../../sql/limits.js';
import { unquote } from '../../sql/quoting.js';
import type { SqlMode } from '../../sql/sql-mode.js';
import { type Match, tokenValue } from './cursor.js';
import type { Token } from './expression.js';
import type { StatementParser } from './statement-parser.js';
import type { SlotKind } from './terminals.js';

export interface MatchedValue {
  readonly label: string;
  readonly rule: string | undefined;
  readonly value: unknown;
}

/** A place for a value. */
export interface Slot {
  /** As the grammar has it, such as `<group-name>`. */
  readonly label: string;
  /** The rule that holds it; undefined in the statement itself. */
  readonly rule: string | undefined;
  readonly kind: SlotKind;
  /** The values before the cursor, left to right, as parsed on the way to this slot. */
  readonly matched: readonly MatchedValue[];
}

/** The word or open quote that the cursor is in. */
interface Fragment {
  readonly start: number;
  /** What is typed of it, without the quote. */
  readonly prefix: string;
  readonly quote: "'" | '"' | '`' | undefined;
}

export interface Completion extends Fragment {
  /** The keywords that are valid here and begin with the prefix. */
  readonly keywords: string[];
  readonly slots: Slot[];
}

/** Undefined inside a comment. */
function lastFragment(text: string, mode: SqlMode): Fragment | undefined {
  let start = 0;
  let end = 0;
  for (const lexer = new Lexer(mode, IN_COMMAND).read(text); lexer.next(); end = lexer.end) {
    const { token } = lexer;
    if (token.open) {
      const quote = token.text[0] as Fragment['quote'];
      return token.kind === 'comment'
        ? undefined
        : { start: token.start, prefix: unquote(token.text + quote, mode), quote };
    }
    // A command's bare word may hold these symbols.
    if (token.kind !== 'word' && !/^[.@-]$/.test(token.text)) start = lexer.end;
    else if (token.start > end) start = token.start;
  }
  if (end < text.length) start = text.length;
  return { start, prefix: text.slice(start), quote: undefined };
}

function addValues(match: Match, values: MatchedValue[]): void {
  for (const child of match.children) {
    if ('children' in child) {
      if (child.end > child.start) addValues(child, values);
      continue;
    }
    const { terminal, owner } = child.token;
    if (terminal.kind === 'keyword' || terminal.kind === 'symbol') continue;
    values.push({ label: terminal.label, rule: owner, value: tokenValue(child) });
  }
}

function valuesSoFar(current: Match): MatchedValue[] {
  const open: Match[] = [];
  for (let match: Match | undefined = current; match; match = match.outer) open.unshift(match);
  const values: MatchedValue[] = [];
  for (const match of open) addValues(match, values);
  return values;
}

/** The tokens that the parser looks for once it has read all of the text. */
function tokensAfter(parser: StatementParser, text: string, mode: SqlMode): Map<Token, MatchedValue[]> {
  const tokens = new Map<Token, MatchedValue[]>();
  try {
    parser.match(text, mode, {
      from: text.length,
      see(token, { offset, current }) {
        if (offset < text.length || tokens.has(token)) return;
        tokens.set(token, token.terminal.kind === 'keyword' ? [] : valuesSoFar(current));
      },
    });
  } catch (error) {
    if (!hasCode(error, 'FUSION_LIMIT_EXCEEDED')) throw error;
  }
  return tokens;
}

export function complete(parser: StatementParser, text: string, mode: SqlMode): Completion {
  const fragment = text.length > LIMITS.statementLength ? undefined : lastFragment(text, mode);
  if (!fragment) return { start: text.length, prefix: '', quote: undefined, keywords: [], slots: [] };
  const typed = fragment.prefix.toUpperCase();
  const keywords = new Set<string>();
  const slots: Slot[] = [];
  for (const [{ terminal, owner: rule }, matched] of tokensAfter(parser, text.slice(0, fragment.start), mode)) {
    const { kind, label } = terminal;
    if (kind === 'keyword') {
      if (!fragment.quote && label.startsWith(typed)) keywords.add(label);
    } else if (kind !== 'symbol' && !slots.some((slot) => slot.label === label && slot.rule === rule)) {
      slots.push({ label, rule, kind, matched });
    }
  }
  return { ...fragment, keywords: [...keywords], slots };
}
