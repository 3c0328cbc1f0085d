import { describe, expect, test } from 'vitest';
import { compileGrammar } from '../../../src/engine/compiler/index.js';

test.each([
  ['', /line 1, in the statement: it must open with a KEYWORD/],
  ['\n[ GO ] NOW;', /line 2, in the statement: it must open with a KEYWORD/],
  ['GO a\na = X', /in the statement: it must end with ";"/],
  ['GO\n  a;', /line 2, in the statement: there is no rule "a"/],
  ['GO constructor;', /there is no rule "constructor"/],
  ['GO a;\n\na = X\n& b', /line 4, in rule "a": there is no rule "b"/],
  ['GO;\na = <float>', /line 2, in rule "a": there is no builtin <float>/],
  ['GO [ A;', /line 1, in the statement: "\[" is never closed/],
  ['GO;\na = { A | B\nb = C }', /line 2, in rule "a": "{" is never closed/],
  ['GO [ A };', /"}" has no matching/],
  ['GO { A };', /needs at least two alternatives/],
  ['GO { A | };', /an element is missing/],
  ['GO [ ];', /an element is missing/],
  ['GO;\na = A | B', /line 2, in rule "a": "\|" needs/],
  ['GO;\na X', /line 2, in rule "a": "=" is missing/],
  ['GO;\na =\nb = X', /line 2, in rule "a": an element is missing/],
  ['GO;\na = X\n  [ Y ]', /line 3.*goes on after "&"/],
  ['GO;\nA = X', /line 2.*name = body/],
  ['GO;\n& X', /name = body/],
  ['GO;\na = X\na = Y', /line 3, in rule "a": the rule is defined twice/],
  ['GO;\na = X;', /only the statement ends with one/],
  ['GO;\na = X # why', /line 2, in rule "a".*a line of its own/],
  ['GO Now;', /"Now" is neither/],
  ['GO A,...;', /",\.\.\." must follow/],
  ['GO [ <integer> ],...;', /",\.\.\." must follow/],
  ['GO <integer>, <integer>;', /write <comma>/],
  ['GO;\n_ = X', /needs a letter or digit/],
  ['GO a;\na = a X', /line 2, in rule "a": left recursion \(a -> a\)/],
  ['GO a;\na = [ X ] c b\nb = { Y | a,... }\nc = [ Z ]', /left recursion \(a -> b -> a\)/],
  [undefined, /must be a string/],
])('%j does not compile', (grammar, message) => {
  expect(() => compileGrammar(grammar)).toThrow(
    expect.objectContaining({ code: 'FUSION_GRAMMAR_ERROR', message: expect.stringMatching(message) }),
  );
});

describe('layout', () => {
  const text = `
    # Before; the statement
    PACK BOX size
        # Inside; it
        [ <like> ] [ <order-by> ]
        [ fill ]
    ;
    size = ( <integer> <comma> <integer> )

    fill = WITH   item ,...
      # Between, with an & in it

      & [ _tight ]
      && [ <file-type> ]
    item = 'any text; # even = [ this'
    _tight = TIGHT
  `;

  test.each(['\n', '\r\n'])('with lines that end in %j', (ending) => {
    const grammar = compileGrammar(text.replaceAll('\n', ending));
    expect(grammar.command).toBe('PACK BOX');
    expect(grammar.source).toMatch(/^# Before; the statement\nPACK BOX size\n {4}# Inside/);
    expect(grammar.keys.toSorted()).toEqual(['file_type', 'fill', 'item', 'like', 'order_by', 'size']);
    expect(grammar.syntax.split('\n')).toEqual([
      'PACK BOX ( <integer> , <integer> )',
      "    [ LIKE '<pattern>' ] [ ORDER BY '<key>' [ ASC | DESC ],... ]",
      "    [ WITH 'any text; # even = [ this',...",
      '        [ TIGHT ]',
      '            [ { FILE | FOLDER } ] ];',
    ]);
  });

  test('a rule inside itself shows as its name', () => {
    expect(compileGrammar('GO path; path = STEP [ path ]').syntax).toBe('GO STEP [ path ];');
  });
});

test('help is Markdown in a fixed order', () => {
  const { help } = compileGrammar(`
    BREW TEA;

    See Also
    --------
    * \`\`POUR TEA\`\` and \`the
      guide <https://example.com/tea>\`_

    Examples
    --------
    Example 1
    A pot::

        BREW TEA
          \`\`a\`\`;

    Example 2: none
    Done.

    Internals
    ---------
    Left out.

    Description
    -----------
    Brews \`\`tea\`\`.

    Arguments
    ----
    <blend>
    Which leaves.
  `);
  expect(help.split('\n\n')).toEqual([
    '# BREW TEA',
    'Brews `tea`.',
    '## Syntax',
    '```sql\nBREW TEA;\n```',
    '## Arguments',
    '### <blend>\nWhich leaves.',
    '## Examples',
    '### Example 1\nA pot.',
    '```sql\nBREW TEA\n  ``a``;\n```',
    '### Example 2: none\nDone.',
    '## See Also',
    '* `POUR TEA` and [the\n  guide](https://example.com/tea)\n',
  ]);
});

test('a grammar with no help still has its syntax', () => {
  expect(compileGrammar('PING;').help).toBe('# PING\n\n## Syntax\n\n```sql\nPING;\n```\n');
});
