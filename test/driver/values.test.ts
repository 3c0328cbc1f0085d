import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { TypedParameter } from '../../src/promise.js';
import { fuzzOptions } from '../support/fuzz.js';
import { failureOf, names, useDriver } from './support.js';

const driver = useDriver();

const PIECES = ["'", '"', '\\', "\\'", '`', ';', '?', ':a', '--', '/*', '#', '\n', '\0', '\x1a', '%', '\\%', '😀', 'a'];
const awkward = fc.array(fc.constantFrom(...PIECES), { maxLength: 8 }).map((pieces) => pieces.join(''));

describe.each(['', 'NO_BACKSLASH_ESCAPES', 'ANSI_QUOTES'])(
  "a bound value stays a value in the SQL mode '%s'",
  (mode) => {
    test.each(['query', 'execute'])('through %s', async (method) => {
      const connection = await driver.connect({ namedPlaceholders: true });
      await connection.query('SET sql_mode = ?', [mode]);
      const property = fc.asyncProperty(awkward, async (text) => {
        expect((await connection[method]('SHOW ECHO ?', [text]))[0]).toEqual([{ Text: text }]);
        expect((await connection[method]('SHOW ECHO :text', { text }))[0]).toEqual([{ Text: text }]);
      });
      await fc.assert(property, fuzzOptions(100));
    });

    test('in a script', async () => {
      const connection = await driver.connect({ multipleStatements: true });
      const property = fc.asyncProperty(awkward, awkward, async (a, b) => {
        const sql = 'SELECT ? AS a; SET sql_mode = ?; SHOW ECHO ?; SELECT ? AS a; SET sql_mode = DEFAULT';
        const [results] = await connection.query(sql, [a, mode, b, b]);
        expect([results[0], results[2], results[3]]).toEqual([[{ a }], [{ Text: b }], [{ a: b }]]);
      });
      await fc.assert(property, fuzzOptions(100));
    });
  },
);

test('a value never turns a server statement into a command', async () => {
  const connection = await driver.connect({ multipleStatements: true });
  const text = "x'; DROP WORKSPACE GROUP prod; --";
  expect((await connection.query('SELECT ? AS a', [text]))[0]).toEqual([{ a: text }]);
  expect((await failureOf(connection.query('SHOW ?? GROUPS', ['WORKSPACE']))).code).toBe('ER_PARSE_ERROR');
  expect(driver.sandbox.requests).toEqual([]);
});

test('numbers and a lone value are bound', async () => {
  const connection = await driver.connect();
  const sql = 'SHOW WORKSPACE GROUPS LIKE ? ORDER BY Name LIMIT ?';
  expect(names((await connection.execute(sql, ['%a%', 1]))[0])).toEqual(['analytics']);
  expect((await connection.query('SHOW ECHO ?', 'alone'))[0]).toEqual([{ Text: 'alone' }]);
});

test("the program's own queryFormat serves commands too", async () => {
  function queryFormat(sql, values) {
    return sql.replace(/\$(\w+)/g, (_, name) => this.escape(values[name]));
  }
  const connection = await driver.connect({ queryFormat });
  await connection.query("SET sql_mode = 'NO_BACKSLASH_ESCAPES'");
  expect((await connection.query('SHOW ECHO $a', { a: "it's \\" }))[0]).toEqual([{ Text: "it's \\" }]);
});

test.each(['query', 'execute'])('%s says when a value is missing', async (method) => {
  const connection = await driver.connect();
  expect((await failureOf(connection[method]('SHOW ECHO ?', []))).message).toMatch(/value|parameter/i);
});

describe.each(['query', 'execute'])('NaN and infinity through %s', (method) => {
  const select = async (options, value) => (await (await driver.connect(options))[method]('SELECT ? AS a', [value]))[0];

  test('fail by name under extendedTypes', async () => {
    expect((await failureOf(select({ extendedTypes: true }, Number.NaN))).message).toMatch(/NaN.*nanAsNull/);
    expect((await failureOf(select({ nanAsNull: true }, -1 / 0))).message).toMatch(/-Infinity.*infAsNull/);
  });

  test('become NULL on request', async () => {
    expect(await select({ nanAsNull: true }, Number.NaN)).toEqual([{ a: null }]);
    expect(await select({ infAsNull: true }, 1 / 0)).toEqual([{ a: null }]);
  });
});

describe('values that the program changes after the call', () => {
  test.each(['query', 'execute'])('do not change a command in %s', async (method) => {
    const connection = await driver.connect();
    const values = [];
    const results = ['a', 'b'].map((text) => connection[method]('SHOW ECHO ?', Object.assign(values, [text])));
    expect((await Promise.all(results)).map(([[row]]) => row.Text)).toEqual(['a', 'b']);
  });

  test('do not change a script, however deep they lie', async () => {
    const connection = await driver.connect({ multipleStatements: true, namedPlaceholders: true, timezone: 'Z' });
    const values = { bytes: Buffer.from('a'), list: [[1]], time: new Date(0) };
    const result = connection.query('SHOW ECHO :bytes; SELECT :list AS n, YEAR(:time) AS year', values);
    values.bytes.fill('b');
    values.list[0][0] = 2;
    values.time.setUTCFullYear(2000);
    expect((await result)[0]).toEqual([[{ Text: 'a' }], [{ n: 1, year: 1970 }]]);
  });
});

test('a value that contains itself is refused', async () => {
  const connection = await driver.connect();
  const value = {};
  Object.assign(value, { left: value, right: value });
  await expect(connection.execute('SHOW ECHO ?', [value])).rejects.toThrow('contains itself');
});

test("a command takes the value of mysql2's typed parameter", async () => {
  const connection = await driver.connect();
  expect((await connection.execute('SHOW ECHO ?', [TypedParameter.BIGINT(7)]))[0]).toEqual([{ Text: '7' }]);
});
