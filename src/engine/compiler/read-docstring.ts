import type { IToken } from 'chevrotain';
import type { FusionError } from '../../errors/fusion-error.js';
import { LIMITS, limitExceeded } from '../../sql/limits.js';
import * as tokens from './docstring-lexer.js';
import { DocstringParser } from './docstring-parser.js';
import { type Definition, grammarError, type Piece, type SyntaxTree } from './syntax-tree.js';

const CLOSERS: Record<string, string> = { '[': ']', '{': '}' };

const parser = new DocstringParser();

/** The tokens of the statement, then those of each rule. */
function groupByDefinition(all: IToken[]): IToken[][] {
  const groups: IToken[][] = [[]];
  for (const token of all) {
    if (token.tokenType === tokens.Semicolon || token.tokenType === tokens.LineBreak) groups.push([]);
    else groups.at(-1)?.push(token);
  }
  return groups.filter((group, index) => index === 0 || group.length > 0);
}

function describeStray(rest: string): string {
  const [word] = /^\w+/.exec(rest) ?? [];
  if (word) return `"${word}" is neither a KEYWORD nor a rule_name, as it mixes cases`;
  const [char = ''] = rest;
  const advice: Record<string, string> = {
    ',': 'write <comma> for a comma, or ",..." for a list',
    ';': 'only the statement ends with one',
    '#': 'a comment needs a line of its own',
    "'": 'the quote is not closed on its line',
    '"': "a value is written '<label>'",
    '-': 'keywords and rule names use letters, digits and _, and a help heading needs a capitalised title',
  };
  return `unexpected ${JSON.stringify(char)}${advice[char] ? `: ${advice[char]}` : ''}`;
}

/** Runs before the parser, which cannot say which bracket is unclosed and would overflow the stack on deep nesting. */
function checkBrackets(group: IToken[], fail: (offset: number, problem: string) => FusionError): void {
  const open: IToken[] = [];
  for (const token of group) {
    if (token.image === '[' || token.image === '{') open.push(token);
    else if ((token.image === ']' || token.image === '}') && CLOSERS[open.pop()?.image ?? ''] !== token.image) {
      throw fail(token.startOffset, `"${token.image}" has no matching opening bracket`);
    }
    if (open.length > LIMITS.groupDepth) {
      throw limitExceeded("The grammar's brackets are nested too deeply", LIMITS.groupDepth, 'levels');
    }
  }
  const unclosed = open.pop();
  if (unclosed) throw fail(unclosed.startOffset, `"${unclosed.image}" is never closed`);
}

function piecesOf(text: string, body: IToken[], from: number): Piece[] {
  let end = from;
  return body.map(({ image, startOffset }) => {
    const gap = text.slice(end, startOffset);
    end = startOffset + image.length;
    return { gap, text: image };
  });
}

/** Parses the part of a docstring that comes before its help. */
export function readDocstring(grammar: string): SyntaxTree {
  const text = `\n${grammar.trimEnd()}`;
  const lexed = tokens.docstringLexer.tokenize(text);
  const groups = groupByDefinition(lexed.tokens);
  const fail = (offset: number, problem: string): FusionError => {
    const name = groups.slice(1).findLast(([first]) => first && first.startOffset <= offset)?.[0];
    return grammarError(text, offset, name?.image, problem);
  };

  const [stray] = lexed.errors;
  if (stray) throw fail(stray.offset, describeStray(text.slice(stray.offset)));
  const [first] = lexed.tokens;
  if (first?.tokenType !== tokens.Keyword) throw fail(first?.startOffset ?? 1, 'it must open with a KEYWORD');
  if (!lexed.tokens.some((token) => token.tokenType === tokens.Semicolon)) {
    throw fail(first.startOffset, 'it must end with ";"');
  }
  for (const group of groups) checkBrackets(group, fail);

  parser.input = lexed.tokens;
  const bodies = parser.docstring();
  const [error] = parser.errors;
  if (error) throw fail(Number.isNaN(error.token.startOffset) ? text.length : error.token.startOffset, error.message);

  const rules = new Map<string, Definition>();
  for (const [index, [name, equals, ...body]] of groups.entries()) {
    if (index === 0 || !name || !equals) continue;
    if (rules.has(name.image)) throw fail(name.startOffset, 'the rule is defined twice');
    const pieces = piecesOf(text, body, equals.startOffset + 1);
    rules.set(name.image, { name: name.image, offset: name.startOffset, body: bodies[index] ?? [], pieces });
  }
  const pieces = piecesOf(text, groups[0] ?? [], 0);
  return { text, rules, statement: { name: undefined, offset: first.startOffset, body: bodies[0] ?? [], pieces } };
}
