// The tables and statements of the row benchmark. Values come from the row's number, so every run reads the same data.
const LARGE = 300_000;

const random = (salt) => `CRC32(CONCAT(seq, '${salt}'))`;
const words = (salt, most) => `LEFT(REPEAT(MD5(CONCAT(seq, '${salt}')), 8), 3 + ${random(salt)} % ${most})`;
const sometimesAccented = (text) => `CONCAT(${text}, IF(seq % 20 = 0, ' Żółć 日本', ''))`;
const sometimesNull = (value) => `IF(seq % 10 = 0, NULL, ${value})`;
const moment = (salt) => `'2020-01-01' + INTERVAL ${random(salt)} % 190000000 SECOND`;

/** For each table, its number of rows and its columns as [type, value]. */
const TABLES = {
  mixed: {
    rows: LARGE,
    columns: {
      id: ['INT', 'seq'],
      account: ['BIGINT', random('a')],
      name: ['VARCHAR(60)', sometimesAccented(words('n', 20))],
      email: ['VARCHAR(60)', `CONCAT(${words('e', 12)}, '@example.com')`],
      price: ['DECIMAL(12,2)', `${random('p')} % 1000000 / 100`],
      score: ['DOUBLE', `${random('s')} / 4096e0`],
      active: ['TINYINT', 'seq % 2'],
      born: ['DATE', `DATE(${moment('b')})`],
      created: ['DATETIME', moment('c')],
      note: ['VARCHAR(200)', sometimesNull(words('t', 80))],
    },
  },
  numeric: {
    rows: LARGE,
    columns: {
      id: ['INT', 'seq'],
      small: ['SMALLINT', `${random('a')} % 30000`],
      count: ['INT', `${random('b')} % 1000000`],
      change: ['INT', `CAST(${random('c')} % 2000 AS SIGNED) - 1000`],
      big: ['BIGINT', `${random('d')} * 1000`],
      ratio: ['DOUBLE', `${random('e')} / 4294967296e0`],
      amount: ['DOUBLE', `${random('f')} % 1000000 / 100e0`],
      weight: ['FLOAT', `${random('g')} % 1000 / 4e0`],
    },
  },
  text: {
    rows: LARGE,
    columns: {
      code: ['CHAR(8)', words('a', 5)],
      name: ['VARCHAR(60)', sometimesAccented(words('b', 20))],
      city: ['VARCHAR(60)', words('c', 12)],
      link: ['VARCHAR(100)', `CONCAT('https://example.com/', ${words('d', 40)})`],
      body: ['TEXT', sometimesAccented(words('e', 200))],
    },
  },
  wide: {
    rows: 200,
    columns: Object.fromEntries(
      Array.from({ length: 500 }, (_, n) => [
        `c${n}`,
        n % 2 ? ['INT', `${random(n)} % 100000`] : ['CHAR(12)', words(n, 9)],
      ]),
    ),
  },
  blobs: { rows: 20, columns: { id: ['INT', 'seq'], content: ['MEDIUMBLOB', 'REPEAT(UNHEX(MD5(seq)), 65536)'] } },
  documents: {
    rows: 1000,
    columns: {
      id: ['INT', 'seq'],
      document: [
        'JSON',
        `JSON_OBJECT('id', seq, 'name', ${words('n', 20)}, 'tags', JSON_ARRAY(${words('t', 9)}, seq % 7))`,
      ],
    },
  },
  // The replay marks this column as SingleStore marks a VECTOR(1536, F32).
  vectors: { rows: 1000, columns: { embedding: ['BLOB', 'REPEAT(UNHEX(MD5(seq)), 384)'] } },
};

export async function createTables(connection, names) {
  await connection.query('SET SESSION innodb_strict_mode = 0');
  for (const name of names) {
    const { rows, columns } = TABLES[name];
    const definitions = Object.entries(columns).map(([column, [type]]) => `\`${column}\` ${type}`);
    const values = Object.values(columns).map(([, value]) => value);
    await connection.query(`CREATE TABLE \`${name}\` (${definitions}) CHARACTER SET utf8mb4`);
    await connection.query(`INSERT INTO \`${name}\` SELECT ${values} FROM seq_1_to_${rows}`);
  }
}

const select = (table, rows) => ({ table, sql: `SELECT * FROM \`${table}\` LIMIT ${rows}` });

/** `group` gathers the three tables for a geometric mean. */
function onThreeTables(group, rows, rest) {
  return ['mixed', 'numeric', 'text'].map((table) => ({
    name: `${table}, ${group}`,
    group,
    ...select(table, rows),
    ...rest,
  }));
}

const inBothProtocols = (make) => ['query', 'execute'].flatMap((method) => make(method));

export const WORKLOADS = [
  ...inBothProtocols((method) => ({ name: `SELECT 1, ${method}`, sql: 'SELECT 1 AS one', method })),
  ...inBothProtocols((method) => onThreeTables(`1 row, ${method}`, 1, { method })),
  // With MariaDB, its connector gets no column definitions for a prepared statement.
  ...onThreeTables('1 row, execute, as from SingleStore', 1, { method: 'execute', asSingleStore: true }),
  ...inBothProtocols((method) => onThreeTables(`10 rows, ${method}`, 10, { method })),
  ...inBothProtocols((method) => onThreeTables(`1,000 rows, ${method}`, 1000, { method })),
  ...onThreeTables('1,000 rows, typeCast', 1000, { method: 'query', typeCast: true }),
  ...inBothProtocols((method) => onThreeTables(`300,000 rows, ${method}`, LARGE, { method, large: true })),
  ...inBothProtocols((method) => [
    { name: `500 columns, 200 rows, ${method}`, ...select('wide', 200), method },
    { name: `1 MiB blobs, 20 rows, ${method}`, ...select('blobs', 20), method },
    { name: `6 KiB blobs, 1,000 rows, ${method}`, ...select('vectors', 1000), method },
    { name: `JSON, 1,000 rows, ${method}`, ...select('documents', 1000), method },
    { name: `vectors of 1,536, 1,000 rows, ${method}`, ...select('vectors', 1000), method, vectors: true },
  ]),
  ...[
    // Under 8 MiB of heap, V8 starts no full collection for the sake of Buffers. Only bare mysql2 stays that small.
    { name: 'in a 40 MiB heap, 6 KiB blobs', ...select('vectors', 1000), ballast: true },
    { name: 'in a 40 MiB heap, vectors', ...select('vectors', 1000), ballast: true, vectors: true },
    { name: 'TLS, 1 row', ...select('mixed', 1), tls: true },
    { name: 'TLS, 1,000 rows', ...select('mixed', 1000), tls: true },
    { name: 'TLS, 6 KiB blobs', ...select('vectors', 1000), tls: true },
    { name: 'TLS, vectors', ...select('vectors', 1000), tls: true, vectors: true },
    { name: 'pool, 1 row, CPU time', ...select('mixed', 1), pool: { size: 10, callers: 64 } },
    { name: 'cold, the first 200 of 1,000 rows', ...select('mixed', 1000), coldQueries: 200 },
  ].map((workload) => ({ ...workload, method: 'query' })),
];
