import fc from 'fast-check';

const SEED = 20261221;
const ROW_COUNT = 400;

const integer = (bits, unsigned) => {
  const [min, max] = unsigned ? [0n, 2n ** bits - 1n] : [-(2n ** (bits - 1n)), 2n ** (bits - 1n) - 1n];
  const edges = [
    min,
    max,
    0n,
    2n ** 53n - 1n,
    2n ** 53n,
    2n ** 53n + 1n,
    -(2n ** 53n),
    10n ** 8n,
    10n ** 15n,
    10n ** 19n,
  ];
  const anySize = fc.tuple(fc.bigInt({ min, max }), fc.bigInt({ min: 0n, max: bits })).map(([n, shift]) => n >> shift);
  return [edges.filter((edge) => edge >= min && edge <= max), anySize];
};
const digits = (most) => fc.stringMatching(new RegExp(`^[0-9]{1,${most}}$`));
const decimal = (whole, scale) => [
  ['0', `${'9'.repeat(whole)}.${'9'.repeat(scale)}`, `-${'9'.repeat(whole)}`, '1', '-1'],
  fc
    .tuple(fc.constantFrom('', '-'), digits(whole), digits(scale || 1))
    .map(([s, w, f]) => s + w + (scale ? `.${f}` : '')),
];
const moment = (min, max) =>
  fc
    .tuple(fc.date({ min: new Date(min), max: new Date(max), noInvalidDate: true }), fc.nat(999))
    .map(([date, micros]) => date.toISOString().slice(0, 23).replace('T', ' ') + String(micros).padStart(3, '0'));
const MOMENTS = [
  [
    ...['0000-00-00 00:00:00', '2020-00-10 01:02:03', '2020-05-00 00:00:00', '2021-02-31 12:00:00'],
    ...['0000-01-01 00:00:00', '0099-12-31 23:59:59', '0100-01-01 00:00:00', '9999-12-31 23:59:59.999999'],
    ...['1969-12-31 23:59:59.999999', '1970-01-01 00:00:00', '2000-02-29 00:00:00', '1883-11-18 12:01:00'],
    // Gaps and overlaps of New York, Lord Howe and São Paulo, and the day that Samoa skipped.
    ...['2026-03-08 02:30:00', '2026-11-01 01:30:00', '2026-10-04 02:15:00', '2026-04-05 01:45:00'],
    ...['2018-11-04 00:00:00', '2018-02-17 23:30:00', '2011-12-30 12:00:00'],
  ],
  fc.oneof(moment('1000-01-01', '9999-12-30'), moment('1960-01-01', '2040-01-01')),
];
const TIMES = [
  ['00:00:00', '838:59:59', '-838:59:59', '-00:00:00.000001', '24:00:00', '100:00:00.5'],
  fc.tuple(fc.integer({ min: -837, max: 837 }), fc.nat(59), digits(6)).map(([h, m, f]) => `${h}:${m}:${59 - m}.${f}`),
];
const TEXTS = [
  ['', ' ', 'a'.repeat(12), 'a'.repeat(16), 'é', '\0', '\ufeffmark', '😀', `${'x'.repeat(15)}日本語`, 'z'.repeat(251)],
  fc.oneof(fc.string({ maxLength: 40 }), fc.string({ unit: 'binary', maxLength: 40 })),
];
const BYTES = [[Buffer.alloc(0), Buffer.from([0xfb]), Buffer.from([0xfe, 0xff])], fc.uint8Array().map(Buffer.from)];
const DOUBLES = [
  [0, 0.1, -1.5, 1e15, 1e-7, 5e-324, Number.MAX_VALUE, 0.30000000000000004, 9007199254740992, 123456789.12345679],
  fc.oneof(
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    fc.tuple(fc.integer(), fc.integer({ min: 1 })).map(([a, b]) => a / b),
  ),
];
const among = (...values) => [values, fc.constantFrom(...values)];

/** Each column's SQL type, its edge values, and a source of others. */
export const COLUMNS = {
  i8: ['TINYINT', ...integer(8n)],
  u8: ['TINYINT UNSIGNED', ...integer(8n, true)],
  i16: ['SMALLINT', ...integer(16n)],
  u16: ['SMALLINT UNSIGNED', ...integer(16n, true)],
  i24: ['MEDIUMINT', ...integer(24n)],
  i32: ['INT', ...integer(32n)],
  u32: ['INT UNSIGNED', ...integer(32n, true)],
  padded: ['INT(12) ZEROFILL', ...integer(31n, true)],
  i64: ['BIGINT', ...integer(64n)],
  u64: ['BIGINT UNSIGNED', ...integer(64n, true)],
  year: ['YEAR', [0, 1901, 2155], fc.integer({ min: 1901, max: 2155 })],
  f32: ['FLOAT', [0, 0.1, 3.4e38, 1e-38], fc.integer().map((n) => n / 1024)],
  f64: ['DOUBLE', ...DOUBLES],
  price: ['DECIMAL(12,2)', ...decimal(10, 2)],
  whole: ['DECIMAL(19,0)', ...decimal(19, 0)],
  fine: ['DECIMAL(36,18)', ...decimal(18, 18)],
  huge: ['DECIMAL(65,30)', ...decimal(35, 30)],
  day: ['DATE', ...MOMENTS],
  at: ['DATETIME', ...MOMENTS],
  at3: ['DATETIME(3)', ...MOMENTS],
  at6: ['DATETIME(6)', ...MOMENTS],
  stamp: ['TIMESTAMP(6) NULL', ['0000-00-00 00:00:00'], moment('1971-01-01', '2037-01-01')],
  span: ['TIME', ...TIMES],
  span6: ['TIME(6)', ...TIMES],
  fixed: ['CHAR(255)', ...TEXTS],
  words: ['VARCHAR(300)', ...TEXTS],
  prose: ['MEDIUMTEXT', [...TEXTS[0], 'é'.repeat(6000), 'b'.repeat(15000), `${'c'.repeat(70000)}ü`], TEXTS[1]],
  western: ['VARCHAR(300) CHARACTER SET latin1', ...among('café', 'plain', '€')],
  bytes: ['VARBINARY(300)', ...BYTES],
  blob: ['MEDIUMBLOB', [...BYTES[0], Buffer.alloc(20000, 7), Buffer.alloc(200000, 9)], BYTES[1]],
  bits: ['BIT(12)', [0, 4095], fc.nat(4095)],
  choice: ["ENUM('a', 'bé')", ...among('a', 'bé')],
  choices: ["SET('x', 'y')", ...among('', 'x', 'x,y')],
  doc: [
    'JSON',
    ['null', '9007199254740993', '{"n": 9007199254740993}', '"é"', '{"__proto__": 1}'],
    fc.json({ maxDepth: 2 }),
  ],
  place: ['GEOMETRY', ...among(...['POINT(1 2)', 'LINESTRING(0 0, 1 1)'].map(geometry))],
};

function geometry(text) {
  return { toSqlString: () => `ST_GeomFromText('${text}')` };
}

/** Makes the table `every_type`: each column's edge values first, then seeded ones with NULLs among them. */
export async function createEveryType(connection) {
  const definitions = Object.entries(COLUMNS).map(([name, [type]]) => `\`${name}\` ${type}`);
  await connection.query("SET SESSION sql_mode = 'ALLOW_INVALID_DATES'");
  await connection.query(`CREATE TABLE every_type (id INT PRIMARY KEY, ${definitions})`);
  const columns = Object.values(COLUMNS).map(([, edges, others], index) => [
    ...edges,
    ...fc.sample(fc.option(others, { freq: 8 }), { seed: SEED + index, numRuns: ROW_COUNT, unbiased: true }),
  ]);
  const rows = Array.from({ length: ROW_COUNT }, (_, id) => [id, ...columns.map((values) => values[id])]);
  await connection.query('INSERT INTO every_type VALUES ?', [rows]);
}

export const EVERY_TYPE = 'SELECT *, NULL AS nothing FROM every_type ORDER BY id';
