import fc from 'fast-check';
import mysql2 from 'mysql2/promise';
import { expect, test, vi } from 'vitest';
import { createConnection } from '../../src/promise.js';
import { ByteWriter } from '../../src/wire/byte-writer.js';
import { TYPE } from '../../src/wire/constants.js';
import { framePackets } from '../../src/wire/framing.js';
import { fuzzOptions } from '../support/fuzz.js';
import { countingKernelRows, fingerprint, streamRows } from '../support/same-rows.js';
import { binaryRow, cutAt, resultSet, scriptedPeer, textRow } from '../support/scripted-peer.js';

const matching = (pattern) => fc.stringMatching(pattern).map((text) => Buffer.from(text));
const bytes = (minLength, maxLength = minLength) => fc.uint8Array({ minLength, maxLength }).map(Buffer.from);
const prefixed = (cell) => new ByteWriter().lengthEncoded(cell).toBuffer();

const INTEGERS = matching(/^[-+]?[0-9]{0,21}$/);
// On a lone sign mysql2 may read into the next cell and fail, whereas the kernel knows where that cell starts.
const FLOATS = matching(/^-?[0-9]{0,18}(\.[0-9]{0,20})?(e-?[0-9]{1,3})?$/).filter((cell) => String(cell) !== '-');
const DATES = matching(/^[0129][09][0-9]{2}-[01][0-3]-[0-3][0189]( [0-2][0-4]:[056][09]:[056][09](\.[0-9]{0,7})?)?$/);
const TEXTS = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 40 }).map((text) => Buffer.from(text)),
  fc.array(fc.constantFrom(65, 0x80, 0xbf, 0xc0, 0xc3, 0xe0, 0xed, 0xa0, 0xf0, 0xf4, 0x90)).map(Buffer.from),
  fc.nat(20_000).map((length) => Buffer.alloc(length, 'aé')),
);
const BINARY_DATES = fc
  .tuple(fc.constantFrom(0, 4, 7, 11), ...[10_001, 13, 32, 24, 60, 60, 1_000_001].map((max) => fc.nat(max)))
  .map(([length, year, ...parts]) => {
    const writer = new ByteWriter()
      .uint(year, 2)
      .bytes(Buffer.from(parts.slice(0, 5)))
      .uint(parts[5], 4);
    return prefixed(writer.toBuffer().subarray(0, length));
  });

/** A column type, its text cells and its binary ones. */
const KINDS = [
  ...[
    [TYPE.TINY, 1],
    [TYPE.SHORT, 2],
    [TYPE.YEAR, 2],
    [TYPE.LONG, 4],
    [TYPE.LONGLONG, 8],
  ].map(([type, width]) => [type, INTEGERS, bytes(width)]),
  [TYPE.FLOAT, FLOATS, bytes(4)],
  [TYPE.DOUBLE, FLOATS, bytes(8)],
  [TYPE.NEWDECIMAL, FLOATS],
  ...[TYPE.DATE, TYPE.DATETIME, TYPE.TIMESTAMP].map((type) => [type, DATES, BINARY_DATES]),
  [TYPE.TIME, DATES, fc.oneof(bytes(0), bytes(8), bytes(12)).map(prefixed)],
  [TYPE.JSON, fc.json({ maxDepth: 1 }).map((text) => Buffer.from(text))],
  [TYPE.VAR_STRING, TEXTS],
  [TYPE.BLOB, TEXTS],
];

const column = fc.record({
  kind: fc.constantFrom(...KINDS),
  characterSet: fc.constantFrom(45, 45, 63, 8, 51, 54),
  flags: fc.constantFrom(0, 32),
  decimals: fc.constantFrom(0, 3, 6, 31),
});

/** A row with such a cell is read without the kernel. */
const LONG_COLUMN = { kind: [TYPE.BLOB, fc.constant(Buffer.alloc(11_000, 'ab'))], characterSet: 63 };
const columnList = fc
  .tuple(fc.array(column, { minLength: 1, maxLength: 9 }), fc.nat(3))
  .map(([columns, pick]) => (pick === 0 ? [...columns, LONG_COLUMN] : columns));

const reply = fc.tuple(fc.boolean(), columnList).chain(([binary, columns]) => {
  const cells = columns.map(({ kind: [, text, packed = text.map(prefixed)] }) => fc.option(binary ? packed : text));
  return fc.record({
    binary: fc.constant(binary),
    columns: fc.constant(columns.map(({ kind: [type], ...rest }, index) => ({ name: `c${index}`, type, ...rest }))),
    rows: fc.array(fc.tuple(...cells).map(binary ? binaryRow : textRow), { minLength: 2, maxLength: 30 }),
  });
});

const options = fc.record(
  {
    rowsAsArray: fc.boolean(),
    dateStrings: fc.boolean(),
    supportBigNumbers: fc.boolean(),
    bigNumberStrings: fc.boolean(),
    decimalNumbers: fc.boolean(),
    jsonStrings: fc.boolean(),
    timezone: fc.constantFrom('Z', 'local', '+05:45', '-23:59', '+99:00', 'EST'),
    typeCast: fc.constantFrom(
      false,
      (_, next) => next(),
      (field, next) => (/DATE/.test(field.type) ? field.string() : next()),
    ),
  },
  { requiredKeys: [] },
);

const delivery = fc.record({ cuts: fc.array(fc.nat()), streamed: fc.boolean() });

async function outcome(connect, framed, binary, statement, { cuts, streamed }) {
  const peer = scriptedPeer(
    () => framed,
    (all) => cutAt(all, cuts),
  );
  const connection = await connect({ stream: peer.stream });
  connection.on('error', () => {});
  const method = binary ? 'execute' : 'query';
  try {
    const options = { sql: 'rows', ...statement };
    return fingerprint(
      streamed ? await streamRows(connection, method, options) : (await connection[method](options))[0],
    );
  } catch (error) {
    return `${error.name}: ${error.code} ${error.message}`;
  } finally {
    connection.destroy();
  }
}

async function expectAlike(payloads, binary, statement, how) {
  const framed = framePackets(payloads, 1);
  const ours = await outcome(createConnection, framed, binary, statement, how);
  expect(ours).toBe(await outcome(mysql2.createConnection, framed, binary, statement, how));
}

test('any rows, cut anywhere, decode as mysql2 decodes them', async () => {
  vi.stubEnv('TZ', 'America/New_York');
  const property = fc.asyncProperty(reply, options, delivery, ({ binary, columns, rows }, statement, how) =>
    expectAlike(resultSet(columns, rows), binary, statement, how),
  );
  const { scanned } = await countingKernelRows(() => fc.assert(property, fuzzOptions(500)));
  expect(scanned).toBeGreaterThan(1000);
});

test('a damaged row gives the rows or the error that mysql2 gives', async () => {
  // mysql2 prints a trace for one kind of damage.
  vi.spyOn(console, 'trace').mockImplementation(() => {});
  const damage = fc.record({ row: fc.nat(), at: fc.nat(), byte: fc.nat(0xfd), truncate: fc.boolean() });
  const property = fc.asyncProperty(
    reply,
    options,
    delivery,
    damage,
    ({ binary, columns, rows }, statement, how, hit) => {
      const index = hit.row % rows.length;
      const row = Buffer.from(rows[index]);
      const at = hit.at % (hit.row % 2 ? row.length : Math.min(row.length, 64));
      row[at] = hit.byte;
      return expectAlike(
        resultSet(columns, rows.with(index, hit.truncate ? row.subarray(0, at + 1) : row)),
        binary,
        statement,
        how,
      );
    },
  );
  await fc.assert(property, fuzzOptions(500));
});

test('an empty cell in a date column reaches a typeCast as mysql2 gives it', () => {
  const payloads = resultSet([{ name: 'day', type: TYPE.DATE, characterSet: 45 }], [textRow(['']), textRow([null])]);
  return expectAlike(payloads, false, { typeCast: (field) => field.string() }, { cuts: [], streamed: false });
});

test('a decimal of up to twenty digits becomes the double that Number gives', async () => {
  const decimal = fc
    .tuple(fc.bigInt({ min: 0n, max: 10n ** 20n }), fc.nat(4), fc.nat(19))
    .map(([digits, dropped, scale]) => {
      const text = String(digits / 10n ** BigInt(dropped)).padStart(scale + 1, '0');
      return scale === 0 ? text : `${text.slice(0, -scale)}.${text.slice(-scale)}`;
    });
  const texts = fc.sample(decimal, { ...fuzzOptions(40_000), unbiased: true });
  texts.push(
    '9007199254740993',
    '9007199254740993.0',
    '4503599627370497.5',
    '0.5000000000000000001',
    '1.999999999999999999',
  );
  const peer = scriptedPeer(() =>
    resultSet(
      [{ name: 'n', type: TYPE.DOUBLE }],
      texts.map((text) => textRow([text])),
    ),
  );
  const connection = await createConnection({ stream: peer.stream });
  const [rows] = await connection.query('rows');
  await connection.end();
  expect(texts.filter((text, index) => rows[index].n !== Number(text))).toEqual([]);
});
