import { createToken, Lexer, type TokenType } from 'chevrotain';

function token(name: string, pattern: RegExp | string, label: string): TokenType {
  return createToken({ name, pattern, label });
}

export const Keyword = token('Keyword', /(?:@@)?[0-9_]*[A-Z][A-Z0-9_]*(?!\w)/, 'a keyword');
export const Name = token('Name', /[a-z0-9_]+(?!\w)/, 'a rule name');
export const Label = token('Label', /'[^'\n]*'/, "a '<value>'");
export const Builtin = token('Builtin', /<[\w-]+>/, 'a <builtin>');
export const Ellipsis = token('Ellipsis', /,[ \t]*\.\.\./, '",..."');
export const SecretMark = token('SecretMark', '!', '"!"');
export const Equals = token('Equals', '=', '"="');
export const Parenthesis = token('Parenthesis', /[()]/, 'a parenthesis');
export const Bar = token('Bar', '|', '"|"');
export const OpenOptional = token('OpenOptional', '[', '"["');
export const CloseOptional = token('CloseOptional', ']', '"]"');
export const OpenChoice = token('OpenChoice', '{', '"{"');
export const CloseChoice = token('CloseChoice', '}', '"}"');
export const Semicolon = createToken({ name: 'Semicolon', pattern: ';', label: '";"', push_mode: 'rules' });

// A line break includes any blank lines and comment lines after it, because a comment can only start a line.
const LINE_BREAK = /(?:\n[ \t]*(?:#[^\n]*(?![^\n]))?)+/;
export const LineBreak = token('LineBreak', LINE_BREAK, 'the end of the line');

function skipped(name: string, pattern: RegExp): TokenType {
  return createToken({ name, pattern, group: Lexer.SKIPPED });
}

const Space = skipped('Space', /[ \t]+/);
const Continuation = skipped('Continuation', new RegExp(`${LINE_BREAK.source}&+`));
const StatementBreak = skipped('StatementBreak', LINE_BREAK);

const elements = [Keyword, Name, Label, Builtin, Ellipsis, SecretMark, Equals, Parenthesis, Bar];
const brackets = [OpenOptional, CloseOptional, OpenChoice, CloseChoice];

export const docstringTokens = [...elements, ...brackets, Semicolon, LineBreak];

/** Expects a line break before the first line. */
export const docstringLexer = new Lexer(
  {
    defaultMode: 'statement',
    modes: {
      statement: [Space, Continuation, StatementBreak, Semicolon, ...elements, ...brackets],
      rules: [Space, Continuation, LineBreak, ...elements, ...brackets],
    },
  },
  // Safe mode leaves out the tables of first characters, which take longer to build than they save on short texts.
  { positionTracking: 'onlyOffset', recoveryEnabled: false, safeMode: true, skipValidations: true },
);
