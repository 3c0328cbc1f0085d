// The docstring lexer, written in types. It need only handle valid grammars, because invalid ones throw at run time.

type Times4<Text extends string> = `${Text}${Text}${Text}${Text}`;

/**
 * TypeScript fails at a recursion depth of 1,000. So each loop adds a dot to `Turns` at every step, and stops at 768.
 */
type Spent = Times4<Times4<Times4<Times4<'...'>>>>;

/** The result of a loop that hit the limit. It has no `;`, so it is never taken for a grammar. */
type Unread = '?';

type Replace<
  Text extends string,
  From extends string,
  To extends string,
  Done extends string = '',
  Turns extends string = '',
> = Turns extends Spent
  ? Unread
  : Text extends `${infer Before}${From}${infer After}`
    ? Replace<After, From, To, `${Done}${Before}${To}`, `${Turns}.`>
    : `${Done}${Text}`;

type Unindent<Line, Turns extends string = ''> = Turns extends Spent
  ? Unread
  : Line extends `${' ' | '\t' | '&'}${string}`
    ? Unindent<
        Line extends `    ${infer Rest}` ? Rest : Line extends `${infer _}${infer Rest}` ? Rest : '',
        `${Turns}.`
      >
    : Line;

/** The lines before the help, without comments, and with each `&` line joined to the one before. */
type GrammarLines<
  Text,
  Done extends string = '',
  Last extends string = '',
  Turns extends string = '',
> = Turns extends Spent
  ? Unread
  : Text extends `${infer Line}\n${infer Rest}`
    ? Unindent<Line> extends infer Content extends string
      ? Content extends Unread
        ? Unread
        : Content extends `----${string}`
          ? Done
          : Content extends '' | `#${string}`
            ? GrammarLines<Rest, Done, Last, `${Turns}.`>
            : GrammarLines<
                Rest,
                `${Done}${Last}`,
                `${Line extends `${string}&${string}${Content}` ? ' ' : '\n'}${Content}`,
                `${Turns}.`
              >
      : never
    : `${Done}${Last}`;

type WithoutLabels<Text, Done extends string = '', Turns extends string = ''> = Turns extends Spent
  ? Unread
  : Text extends `${infer Before}'${string}'${infer After}`
    ? WithoutLabels<After, `${Done}${Before} <string> `, `${Turns}.`>
    : `${Done}${Text & string}`;

/** After these replacements, spaces separate all tokens, and every literal symbol has become `=`. */
type Spacing = [
  ['\t', ' '],
  ['!', ' '],
  [',', ' '],
  ['@@', ' '],
  ['<comma>', '='],
  ['(', '='],
  [')', '='],
  [';', ' ; '],
  ['\n', ' \n '],
  ['<', ' <'],
  ['>', '> '],
  ['...', ' ... '],
  ['=', ' = '],
  ['|', ' | '],
  ['[', ' [ '],
  [']', ' ] '],
  ['{', ' { '],
  ['}', ' } '],
];

type Spaced<Text extends string, Steps = Spacing> = Steps extends [
  [infer From extends string, infer To extends string],
  ...infer Later,
]
  ? Spaced<Replace<Text, From, To>, Later>
  : Text;

/**
 * Each token followed by one space, with `K` for every keyword. There are at most 768, so later loops need no counter.
 */
type Tokens<Text, Done extends string = '', Turns extends string = ''> = Turns extends Spent
  ? Unread
  : Text extends `${infer Word} ${infer Rest}`
    ? Tokens<
        Rest extends `  ${infer Next}` ? Next : Rest extends ` ${infer Next}` ? Next : Rest,
        Word extends '' ? Done : `${Done}${Word extends Lowercase<Word> ? Word : 'K'} `,
        `${Turns}.`
      >
    : Done;

type RuleTokens<Lines, Rules = never> = Lines extends `${infer Line}\n ${infer Rest}`
  ? Line extends `${infer Name} = ${infer Body}`
    ? RuleTokens<Rest, Rules | [Name, Body]>
    : Line extends ''
      ? RuleTokens<Rest, Rules>
      : Unread
  : Rules;

/** The statement's tokens and a union of each rule's `[name, tokens]`, or anything else if they were not read. */
export type Definitions<Text extends string> = Text extends `${string}${'\r' | '\ufeff'}${string}`
  ? Unread
  : Tokens<Spaced<WithoutLabels<`${GrammarLines<`${Text}\n`>}\n`>>> extends `${infer Statement}; ${infer Rules}`
    ? [Replace<Statement, '\n ', ''>, RuleTokens<Rules>]
    : Unread;
