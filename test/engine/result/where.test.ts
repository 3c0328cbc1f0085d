import fc from 'fast-check';
import mysql2 from 'mysql2/promise';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { compileGrammar, FusionSQLResult } from '../../../src/engine.js';
import { useDatabase } from '../../support/database.js';
import { fuzzOptions } from '../../support/fuzz.js';

const grammar = compileGrammar('SHOW THINGS [ <where> ];');

const TEXTS = ['', 'a', 'A', 'a ', 'ab', 'aB', 'b', 'a_', 'a%', '_', 'Z', '10', '9', "it's", 'a\\b', 'x\ny'];
const PATTERNS = ['%', '', 'a%', '%B', '_', '__', 'a\\_', 'a\\%', '%a%b%', '_%_', '%\\\\%', 'x_y', '1%'];
const INTEGERS = [0, 1, -1, 9, 10, 9007199254740992n, 9007199254740993n];
const DOUBLES = [0, 0.5, -1, 9, 10.25];
const TIMES = ['2030-12-31 23:59:59', '2031-01-01 00:00:00', '2031-01-01 00:00:00.250', '2031-06-15 12:30:00'];
const DAYS = ['2030-12-31', '2031-01-01', '2031-06-15'];

const nullable = (values) => fc.constantFrom(null, ...values);
const utc = (text) => text && new Date(`${text.length > 10 ? text.replace(' ', 'T') : `${text}T00:00`}Z`);
const stored = fc
  .sample(fc.tuple(...[TEXTS, TEXTS, INTEGERS, DOUBLES, [true, false], TIMES, DAYS].map(nullable)), {
    seed: 1,
    numRuns: 80,
  })
  .map((cells, id) => [id, ...cells]);

const things = new FusionSQLResult(
  Object.entries({
    Id: 'INTEGER',
    Name: 'STRING',
    Note: 'STRING',
    Size: 'INTEGER',
    Share: 'DOUBLE',
    Ready: 'BOOL',
    Made: 'DATETIME',
    Due: 'DATE',
  }).map(([name, type]) => ({ name, type })),
  stored.map((row) => [...row.slice(0, 6), utc(row[6]), utc(row[7])]),
);

const idsWhere = (condition, result = things) =>
  result.where(grammar.parse(`SHOW THINGS WHERE ${condition}`).where).rows.map(([id]) => id);

describe('against the database', () => {
  const database = useDatabase();
  let connection: mysql2.Connection;

  beforeAll(async () => {
    connection = await mysql2.createConnection(database.options);
    // On ASCII, this collation is our rule: case is ignored and trailing spaces count.
    const text = 'VARCHAR(20) COLLATE utf8mb4_general_nopad_ci';
    await connection.query(
      `CREATE TABLE things (Id INT, Name ${text}, Note ${text}, Size BIGINT, Share DOUBLE, Ready BOOL, Made DATETIME(3), Due DATE)`,
    );
    await connection.query('INSERT INTO things VALUES ?', [stored]);
  });
  afterAll(() => connection.end());

  const quoted = (values) => values.map((value) => mysql2.escape(value));
  const not = fc.constantFrom('', 'NOT ');
  const operator = fc.constantFrom('=', '<>', '!=', '<', '<=', '>', '>=', '<=>');
  const sql = (parts, ...values) =>
    fc.tuple(...values).map((chosen) => parts.map((part, index) => part + (chosen[index] ?? '')).join(''));

  const predicates = [
    { columns: ['Name', 'note'], literals: quoted(TEXTS) },
    { columns: ['Size'], literals: [...INTEGERS.map(String), '9.5'] },
    { columns: ['Share', 'Ready', 'Id'], literals: [...DOUBLES.map(String), 'TRUE', 'FALSE', '1e1', "'9'"] },
    { columns: ['Made', 'Due'], literals: quoted([...TIMES, ...DAYS]) },
  ].flatMap(({ columns, literals }) => {
    const column = fc.constantFrom(...columns);
    const value = fc.constantFrom('NULL', ...columns, ...literals);
    const list = fc.array(value, { minLength: 1, maxLength: 4 }).map((values) => values.join(', '));
    return [
      sql`${column} ${operator} ${value}`,
      sql`${value} ${operator} ${column}`,
      sql`${column} ${not}IN (${list})`,
      sql`${column} ${not}BETWEEN ${value} AND ${value}`,
      sql`${column} IS ${not}NULL`,
    ];
  });

  const { condition } = fc.letrec((tie) => ({
    condition: fc.oneof(
      { maxDepth: 4, depthSize: 'medium' },
      {
        weight: 4,
        arbitrary: fc.oneof(
          ...predicates,
          sql`${fc.constantFrom('Name', 'Size', 'Due')} ${not}LIKE ${fc.constantFrom('NULL', ...quoted(PATTERNS))}`,
          sql`Name ${not}LIKE ${fc.constantFrom('Note', ...quoted(PATTERNS))}`,
          fc.constantFrom('Ready', 'Size', 'NULL', 'TRUE'),
        ),
      },
      sql`${tie('condition')} AND ${tie('condition')}`,
      sql`${tie('condition')} OR ${tie('condition')}`,
      sql`NOT (${tie('condition')})`,
      sql`NOT ${fc.oneof(...predicates)}`,
      sql`(${tie('condition')})`,
      sql`(${tie('condition')}) IS ${not}NULL`,
    ),
  }));

  test('random conditions keep the same rows', async () => {
    let selective = 0;
    const options = fuzzOptions(1500);
    await fc.assert(
      fc.asyncProperty(condition, async (text) => {
        const [rows] = await connection.query(`SELECT Id FROM things WHERE ${text} ORDER BY Id`);
        expect(idsWhere(text)).toEqual(rows.map(({ Id }) => Id));
        if (rows.length > 0 && rows.length < stored.length) selective++;
      }),
      options,
    );
    expect(selective).toBeGreaterThan(options.numRuns / 2);
  });
});

describe('beyond the comparison', () => {
  const column = (type, ...cells) =>
    new FusionSQLResult(
      [
        { name: 'Id', type: 'INTEGER' },
        { name: 'The Value', type },
      ],
      cells.map((cell, id) => [id, cell]),
    );

  test('text ignores case in any script, but not accents', () => {
    expect(idsWhere("`the value` = 'ÉCOLE'", column('STRING', 'école', 'ecole'))).toEqual([0]);
  });

  test('bytes keep their case, and JSON is its text', () => {
    expect(idsWhere("`The Value` = 'é'", column('BLOB', Buffer.from('É'), Buffer.from('é')))).toEqual([1]);
    expect(idsWhere("`The Value` = '[]'", column('JSON', ['a'], []))).toEqual([1]);
  });

  test('a time may carry an offset', () => {
    const times = column('DATETIME', new Date('2031-01-01T08:00:00Z'), new Date('2031-01-01T10:00:00Z'));
    expect(idsWhere("`The Value` = '2031-01-01T10:00:00+02:00'", times)).toEqual([0]);
  });

  test.each([
    ['Name = 0', "cannot compare the STRING column 'Name' with a number"],
    ['Size > Made', "the INTEGER column 'Size' with the DATETIME column 'Made'"],
    ["Size IN (1, 'many')", "must compare the INTEGER column 'Size' with a number"],
    ["Made > 'yesterday'", "with a time such as '2031-03-01'"],
    ["Made > '2031-02-30'", 'with a time such as'],
    ["Made > '2031-13-01'", 'with a time such as'],
    ['Ready OR Name', "the STRING column 'Name' stands alone"],
  ])('%s is refused, even with no rows', (text, message) => {
    expect(() => idsWhere(text, things.limit(0))).toThrow(
      expect.objectContaining({ code: 'FUSION_INVALID_VALUE', message: expect.stringContaining(message) }),
    );
  });
});

describe('many terms on many rows', () => {
  const range = (length, make) => Array.from({ length }, (_, n) => make(n));
  const table = (length, name = (n) => `thing-${n}`) =>
    new FusionSQLResult()
      .addField('Id', 'INTEGER')
      .addField('Name')
      .setRows(range(length, (n) => [n % 2 ? BigInt(n) : n, name(n)]));
  const count = (condition, result) => idsWhere(condition, result).length;

  test('a list, and equalities joined by OR, may be as long as the parser takes', () => {
    const many = table(20_000);
    expect(count(`Id IN (${range(10_000, (n) => n * 3)})`, many)).toBe(6667);
    expect(count(range(5000, (n) => `Name = 'THING-${n}'`).join(' OR '), many)).toBe(5000);
  });

  test('other terms are refused past the limit', () => {
    const condition = range(5000, (n) => `Id < -${n}`).join(' OR ');
    expect(count(condition, table(100))).toBe(0);
    expect(() => count(condition, table(20_000))).toThrow(expect.objectContaining({ code: 'FUSION_LIMIT_EXCEEDED' }));
  });

  test('no result is too large for an ordinary condition', () => {
    const text = 'x'.repeat(30_000);
    const long = table(1000, () => text);
    expect(count("Name LIKE '%a%' OR Name LIKE '%b%'", long)).toBe(0);
    expect(long.like({ Name: '%a%' }).rows).toEqual([]);
    expect(count(range(20, (n) => `Id < -${n}`).join(' OR '), table(300_000))).toBe(0);
  });
});
