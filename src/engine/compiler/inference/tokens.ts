// The docstring lexer again, in types. It reads only valid grammars rightly, as the others throw when they are defined.

type Times4<Text extends string> = `${Text}${Text}${Text}${Text}`;

/** TypeScript reports an error at a loop's 1,000th turn. So each loop here counts in dots, and stops at 768. */
type Spent = Times4<Times4<Times4<Times4<'...'>>>>;

/** What a loop gives when it stops. It is no grammar, as it has no `;`. */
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

/** After these, spaces part the tokens, and every symbol that the user types is `=`. */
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

/** Each token followed by one space, with `K` for every keyword. Being few, they bound all later loops. */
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
