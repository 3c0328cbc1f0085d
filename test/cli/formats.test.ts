import picocolors from 'picocolors';
import stringWidth from 'string-width';
import { describe, expect, test } from 'vitest';
import { FORMATTERS } from '../../src/cli/output/formats.js';
import { fusionValue, serverValue } from '../../src/cli/shell/backend/values.js';

const text = (value) => ({ kind: 'text', text: value });
const number = (value) => ({ kind: 'number', text: value });

function formatter(format, names, options = {}) {
  return FORMATTERS[format](names, { colors: picocolors.createColors(false), rawCsv: false, header: true, ...options });
}

function print(format, names, rows, options?) {
  const open = formatter(format, names, options);
  return open.rows(rows) + open.end();
}

test.each([
  ['table', '+---+\n| 7 |\n+---+\n'],
  ['csv', '7\n'],
  ['tsv', '7\n'],
])('%s can leave out the names of its columns', (format, printed) => {
  expect(print(format, ['total'], [[number('7')]], { header: false })).toBe(printed);
  expect(print(format, ['total'], [], { header: false })).toBe('');
});

describe('table', () => {
  test('aligns numbers right, shows NULL and lays out line breaks', () => {
    const rows = [
      [number('7'), text('two\nlines')],
      [number('1234'), null],
    ];
    expect(print('table', ['n', 'note'], rows).split('\n')).toEqual([
      '+------+-------+',
      '| n    | note  |',
      '+------+-------+',
      '|    7 | two   |',
      '|      | lines |',
      '| 1234 | NULL  |',
      '+------+-------+',
      '',
    ]);
  });

  test('gives every line one width, whatever the script', () => {
    const rows = ['東京', 'e\u0301', '👩‍👩‍👧', '한글 text', 'ﾊﾝｶｸ'].map((word) => [text(word), text('x')]);
    const widths = print('table', ['名前', 'b'], rows).trimEnd().split('\n').map(stringWidth);
    expect(new Set(widths)).toEqual(new Set([17]));
  });

  test('goes vertical exactly when it would not fit', () => {
    const row = [[text('abcdef'), text('ghi')]];
    expect(print('table', ['a', 'bb'], row, { terminalWidth: 16 })).toContain('| abcdef | ghi |');
    expect(print('table', ['a', 'bb'], row, { terminalWidth: 15 })).toMatch(/1\. row \*+\n a: abcdef\nbb: ghi\n$/);
  });

  test('shows the columns of an empty result', () => {
    expect(print('table', ['id'], [])).toBe('+----+\n| id |\n+----+\n');
  });

  test('prints a long result in blocks, and repeats the heading only when a column grows', () => {
    const table = formatter('table', ['id']);
    const block = (value) => Array.from({ length: 5000 }, () => [text(value)]);
    const pieces = [table.rows(block('a')), table.rows(block('b')), table.rows(block('wider')), table.end()];
    expect(pieces.map((piece) => piece.includes('| id'))).toEqual([true, false, true, false]);
    expect(pieces.join('').match(/^\| [abw]/gm)).toHaveLength(15_000);
    expect(pieces[3]).toBe('+-------+\n');
  });

  test('goes vertical part of the way down when a later row does not fit', () => {
    const table = formatter('table', ['id'], { terminalWidth: 10 });
    table.rows(Array.from({ length: 5000 }, () => [text('a')]));
    expect(table.rows([[text('much too wide')]]) + table.end()).toMatch(
      /^\+-+\+\n\*+ 5001\. row \*+\nid: much too wide\n$/,
    );
  });

  test('abbreviates a vector, which data formats give whole', () => {
    const vector = serverValue(Float32Array.of(0.1, 0.2, 0.3, 4, 5, 6, 7, -1 / 3));
    expect(print('table', ['v'], [[vector]])).toContain('[0.1, 0.2, 0.3, …, -0.33333334] (8 dimensions)');
    expect(print('jsonl', ['v'], [[vector]])).toBe('{"v":[0.1,0.2,0.3,4,5,6,7,-0.33333334]}\n');
    expect(print('table', ['v'], [[serverValue(BigInt64Array.of(9007199254740993n))]])).toContain('[9007199254740993]');
  });
});

test.each(Object.keys(FORMATTERS))('%s sends no control character to a terminal', (format) => {
  const hostile = 'a\x1b[2J\x07\x9b\x7f\r\u202eb';
  const output = print(format, [hostile], [[text(hostile)], [{ kind: 'json', text: '"\x9b"' }]], {
    terminalWidth: 200,
  });
  expect(output.replace(/[\n\t]/g, '')).not.toMatch(/[\p{Cc}\u202e]/u);
  expect(output).toMatch(/\\(x|u00)1b\[2J/);
});

describe('csv', () => {
  test('quotes what needs it, and tells NULL from the empty string', () => {
    const row = [text('a,"b"'), text('x\ny'), text('x;=1'), text(''), null];
    expect(print('csv', ['a', 'b', 'c', 'd', 'e'], [row])).toBe('a,b,c,d,e\n"a,""b""","x\ny","x;=1","",\n');
  });

  test.each(['=1+1', '+1', '-x', '@SUM(A1)', ' =1', '＝1'])('keeps %j as text unless asked not to', (formula) => {
    expect(print('csv', [formula], [[text(formula)]])).toBe(`'${formula}\n'${formula}\n`);
    expect(print('csv', ['a'], [[text(formula)]], { rawCsv: true })).toBe(`a\n${formula}\n`);
  });

  test('has a header even with no rows', () => {
    expect(print('csv', ['a', 'b'], [])).toBe('a,b\n');
  });
});

test('tsv keeps a row on one line', () => {
  expect(print('tsv', ['a', 'b', 'c'], [[text('x\ty\n\\'), null, text('\\N')]])).toBe(
    'a\tb\tc\nx\\ty\\n\\\\\t\\N\t\\\\N\n',
  );
});

describe('json', () => {
  test('is an array of objects, also when empty', () => {
    expect(JSON.parse(print('json', ['a'], [[number('007')], [null]]))).toEqual([{ a: 7 }, { a: null }]);
    expect(print('json', ['a'], [])).toBe('[]\n');
  });

  test('keeps every column when names repeat', () => {
    const row = ['1', '2', '3', '4'].map(number);
    expect(print('jsonl', ['id', 'id', 'id_2', '__proto__'], [row])).toBe('{"id":1,"id_3":2,"id_2":3,"__proto__":4}\n');
  });

  test('embeds a document without rounding its numbers, and quotes one that is not JSON', () => {
    const rows = [[{ kind: 'json', text: '{\n"n": 9007199254740993}' }], [{ kind: 'json', text: '{oops' }]];
    expect(print('jsonl', ['doc'], rows)).toBe('{"doc":{"n": 9007199254740993}}\n{"doc":"{oops"}\n');
  });

  test("gives Fusion's cells their types", () => {
    const cells = [
      fusionValue(new Date('2031-03-01T04:05:06Z'), 'DATETIME'),
      fusionValue(2n ** 62n, 'INTEGER'),
      fusionValue(true, 'BOOL'),
      fusionValue(['a'], 'JSON'),
      fusionValue(Uint8Array.of(1, 255), 'BLOB'),
    ];
    expect(JSON.parse(print('jsonl', [...'abcde'], [cells]))).toEqual({
      a: '2031-03-01 04:05:06',
      b: '4611686018427387904',
      c: 1,
      d: ['a'],
      e: '0x01FF',
    });
  });
});
