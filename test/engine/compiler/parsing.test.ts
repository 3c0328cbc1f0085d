import { describe, expect, test } from 'vitest';
import { compileGrammar, FusionSyntaxError, jsonMemberSources } from '../../../src/engine/compiler/index.js';

const REFUSED = Symbol('refused');

function parseOrRefused(grammar, sql) {
  try {
    return compileGrammar(grammar).parse(sql);
  } catch (error) {
    if (error instanceof FusionSyntaxError) return REFUSED;
    throw error;
  }
}

test.each([
  ['<integer>', '-0', 0],
  ['<integer>', '-9007199254740991', -9007199254740991],
  ['<integer>', '9007199254740992', REFUSED],
  ['<integer>', '1e3', REFUSED],
  ['<integer>', '5x', REFUSED],
  ['<integer>', '5-- c', 5],
  ['<number>', '+1.5E-2', 0.015],
  ['<number>', '1e', REFUSED],
  ['<number>', '1e999', REFUSED],
  ["'<s>'", '"a""b\'\'"', "a\"b''"],
  ["'<s>'", "'\\0\\b\\r\\Z\\z\\\n'", '\0\b\r\x1az\n'],
  ["'<s>'", 'a--', 'a'],
  ["'<s>'", 'é', REFUSED],
  ["'<s>'", 'a$b', REFUSED],
  ['<table>', 'a.`b``.c`', ['a', 'b`.c']],
  ['<table>', '1.5', ['1', '5']],
  ['<table>', 'a .b', REFUSED],
  ['<table>', 'a. b', REFUSED],
  ['<table>', 'a.``', REFUSED],
  ['<json>', '{"a":1,"a":2}', { a: 2 }],
  ['<json>', '{"a":1.}', REFUSED],
  ['<json>', '{"a":1 /* c */}', REFUSED],
  ['<json>', '{"a":"\n"}', REFUSED],
  ['<json>', '\'{"a":1}\'', REFUSED],
  ['<json>,...', '{}, {"a":1}', [{}, { a: 1 }]],
  ['<json>,...', '{{"a":1}}', [{ a: 1 }]],
  ['<json> <json>', '{"a":1} {"b":2}', [{ a: 1 }, { b: 2 }]],
  ['<statement>', "/* c */ it's -- kept ", { statement: "it's -- kept" }],
  ['<statement>', '/* open', REFUSED],
  ["{ <integer> | <number> | '<s>' },...", '1, 1.5, 1.5.1', [1, 1.5, '1.5.1']],
  ['{ A | B },...', '[a, B]', ['a', 'B']],
  ['{ ( <integer> ) | X },...', '(1), (2)', [1, 2]],
  ['( <integer>,... )', '((1))', REFUSED],
  ['<integer>,... <comma> END', '1, 2, end', [1, 2, 'end']],
  ['IN [ ALL <integer>,... ]', 'in', []],
  ['{ [ A ] | B },...', 'a,', REFUSED],
  ['W = KILO <integer>', 'w=kilo 1', ['kilo', 1]],
  ['{ A B C | A B D | A }', 'a b d', ['a', 'b', 'd']],
  ['[ A B ] A C', 'a c', ['a', 'c']],
  ['[ B ] [ C ]', 'c b', ['c', 'b']],
  ['[ A | B C ]', 'b c a', ['b', 'c', 'a']],
  ['[ A | B ] [ C ]', 'a c b', REFUSED],
  ['[ A ] X [ B ]', 'b x', REFUSED],
  ["[ '<s>' ] [ A ]", 'a', 'a'],
  ['[ IF EXISTS ] [ A ]', 'if /*! c */ exists', ['if', 'exists']],
  ["[ @@A ] [ '<s>' ]", '@@a a', ['@@a', 'a']],
  ['@@A', '@@ a', REFUSED],
])('%s given %j', (body, text, expected) => {
  const params = parseOrRefused(`GO x;\nx = ${body}`, `GO ${text}`);
  expect(params === REFUSED ? params : params.x).toStrictEqual(expected);
});

test.each([
  ["GO [ name ] [ force ];\nname = '<n>'\nforce = FORCE", 'GO x FORCE', { name: 'x', force: true }],
  ['GO [ a ] [ b ];\na = [ X ]\nb = Y', 'GO y x', { a: 'x', b: true }],
  ['GO [ a ];\na = [ X ]', 'GO', { a: null }],
  ['GO a;\na = [ X ]', 'GO', { a: true }],
  ['GO { a X | b Y };\na = <integer>\nb = <integer>', 'GO 1 y', { a: null, b: 1 }],
  ['GO pair;\npair = n n\nn = <integer>', 'GO 1 2', { pair: [{ n: 1 }, { n: 2 }] }],
  ['GO pair;\npair = n _n\nn = <integer>\n_n = <integer>', 'GO 1 2', { pair: [{ n: 1 }, { n: 2 }] }],
  ['GO n TO n;\nn = <integer>', 'GO 1 to 2', { n: [1, 2] }],
  ['GO [ n,... ];\nn = <integer>', 'GO', { n: [] }],
  ['GO { n | t },...;\nn = <integer>\nt = T', 'GO 1, 2', { n: [1, 2], t: [] }],
  ['GO row,...;\nrow = <integer>,...', 'GO (1, 2), (3)', { row: [[1, 2], [3]] }],
  ['GO <json> x;\nx = <json> y\ny = Y', 'GO {"z":1} {"a":1} y', { x: [{ a: 1 }, { y: true }] }],
  ['GO x;\nx = BY <limit> [ <like> ]', 'GO by limit 1', { x: { limit: 1 }, like: null }],
  ["GO [ limit ] [ json_body ];\nlimit = TOP '<n>'\njson_body = J", 'GO top x', { limit: 'x', json_body: false }],
  ['GO t;\nt = ( [ t ] )', 'GO ((()))', { t: { t: { t: true } } }],
  ['GO 2fa;\n2fa = S3', 'GO s3', { '2fa': true }],
  ['GO [ constructor ] __proto__;\nconstructor = C\n__proto__ = P', 'GO p', { constructor: false, proto__: true }],
  ['GO x;\nx = constructor y\nconstructor = C\ny = Y', 'GO c y', { x: { constructor: true, y: true } }],
])('%j given %j', (grammar, sql, params) => expect(compileGrammar(grammar).parse(sql)).toEqual(params));

test('each parse gets defaults of its own', () => {
  const { parse } = compileGrammar("GO [ <order-by> ] [ tags ];\ntags = '<t>',...");
  parse('GO').tags.push('x');
  parse('GO').order_by.by.push('x');
  expect(parse('GO')).toEqual({ order_by: { by: [], ascending: [] }, tags: [] });
});

describe('a JSON value', () => {
  const jsonOf = (text) => compileGrammar('GO x;\nx = <json>').parse(`GO ${text}`).x;

  test("keeps its members' text", () => {
    const json = jsonOf('{ "a" : 1.0, "b:,": [1, {"c": 2}], "\\u0064": 12345678901234567890, "a": 1e3 }');
    expect([...jsonMemberSources(json)]).toEqual([
      ['a', '1e3'],
      ['b:,', '[1, {"c": 2}]'],
      ['d', '12345678901234567890'],
    ]);
    expect(jsonMemberSources(jsonOf('{ }')).size).toBe(0);
    expect(jsonMemberSources({ ...json })).toBeUndefined();
  });

  test('holds __proto__ as an ordinary member', () => {
    const json = jsonOf('{"__proto__": {"admin": true}}');
    expect([Object.keys(json), json.admin]).toEqual([['__proto__'], undefined]);
  });
});

test('a rule may use itself after a list whose items could be empty, as a list never is', () => {
  expect(compileGrammar('GO a;\na = { A | [ B ] },... [ a ]').parse('GO A B')).toEqual({ a: ['A', { a: ['B'] }] });
});
