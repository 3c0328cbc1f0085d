// The SQL that we write, against the stand-in for SingleStore.
import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { defineListing, registry } from '../../src/engine.js';
import { askServer, openTerminal, runCli, runningStatements, scratchFolder, until } from '../cli/support.js';
import { useDatabase } from '../support/database.js';
import { DOORS, openDoor } from '../support/every-door.js';

const database = useDatabase();
const TEXTS = ["it's", 'a\\', "\\'; DROP TABLE notes; -- ", '"`?', '', 'Łódź-🔑', '\0\n\x1a', '\\ud83d', 'null', null];
const FULL = {
  i: -(2n ** 63n),
  d: 1e-7,
  b: true,
  day: new Date('2031-02-03Z'),
  at: new Date('2031-02-03T04:05:06.789Z'),
};
const TYPES = {
  s: 'STRING',
  i: 'INTEGER',
  d: 'DOUBLE',
  b: 'BOOL',
  day: 'DATE',
  at: 'DATETIME',
  j: 'JSON',
  blob: 'BLOB',
};
const SAMPLES = [...TEXTS.map((s) => ({ s })), { ...FULL, j: { a: [1] }, blob: Buffer.from([0xff, 0]) }];

const own = registry.copy().register(
  defineListing({
    grammar: 'SHOW SAMPLES count;\ncount = <integer>',
    list: ({ count }) => Array.from({ length: count }, (_, n) => ({ n, ...SAMPLES[n % SAMPLES.length] })),
    columns: Object.fromEntries(
      Object.entries({ n: 'INTEGER', ...TYPES }).map(([name, type]) => [name, [type, (item) => item[name]]]),
    ),
  }),
);

const [JOIN, LOOP] = readFileSync(new URL('../../README.md', import.meta.url), 'utf8')
  .match(/(?<=^fusion\/test> )(?:WITH|FOR EACH)[^;]+/gm)
  .map((sql) => sql.replaceAll('->', ''));

beforeAll(() => askServer(database, 'CREATE TABLE notes (id INT PRIMARY KEY, body TEXT)'));

describe.each(DOORS)('through the %s', (name) => {
  const open = (options?) => openDoor(name, database, { singleStore: true, registry: own, ...options });

  test.each([true, false])("the README's examples run (SingleStore: %s)", async (singleStore) => {
    const door = await open({ singleStore });
    expect(await door.rows(JOIN)).toEqual([
      { Region: 'us-east-1', Total: 2 },
      { Region: 'us-west-2', Total: 1 },
    ]);
    expect((await door.rows(LOOP)).map(({ Outcome }) => Outcome)).toEqual(['OK']);
    expect(door.refusals).toEqual([]);
  });

  test('a loop over SQL, with times, and a move to a workspace', async () => {
    const door = await open({ settings: "time_zone = '+02:00'" });
    const loop = `FOR EACH g IN (WITH g AS (SHOW WORKSPACE GROUPS EXTENDED)
      SELECT Name, ID FROM g WHERE CreatedAt < NOW() AND Name = 'prod') DO CREATE SECRET g.Name WITH VALUE g.ID`;
    const move = name === 'Data API' ? '' : '; USE WORKSPACE ingest IN GROUP prod';
    expect((await door.run(`${loop}${move}; ${JOIN}`)).error).toBeUndefined();
    expect([door.changes().map(({ body }) => body.name), door.refusals]).toEqual([['prod'], []]);
  });

  if (name === 'shell') return;

  test.each(['query', 'execute'])('%s gives the values that MariaDB gives', async (method) => {
    const sql = `WITH t AS (SHOW SAMPLES ${SAMPLES.length}) SELECT *, CAST(i AS CHAR) AS digits FROM t ORDER BY n`;
    const [[expected], [actual]] = await Promise.all(
      [false, true].map(async (singleStore) => (await open({ singleStore })).connection[method](sql)),
    );
    expect(actual).toEqual(expected);
    expect(actual.map(({ s }) => s)).toEqual([...TEXTS, null]);
  });

  test('the statement has one shape for any number of rows, and the server is asked what it is once', async () => {
    const door = await open();
    for (const count of [0, 3, 1000]) {
      const sql = `WITH t AS (SHOW SAMPLES ${count}) SELECT COUNT(*) AS n FROM t`;
      expect(await door.rows(sql)).toEqual([{ n: count }]);
    }
    const sent = door.queries().filter((sql) => sql.includes('COUNT'));
    const shapes = sent.map((sql) => sql.replace(/'.*'/s, '?').replace('DATETIME(6)', 'DATETIME'));
    expect([sent.length, new Set(shapes).size]).toEqual([3, 1]);
    expect(door.queries().filter((sql) => sql.includes('memsql_version'))).toHaveLength(1);
  });

  test('a client that asked for latin1 gets the text whole', async () => {
    const door = await open({ client: { charset: 'latin1' } });
    expect(await door.rows('WITH t AS (SHOW SAMPLES 6) SELECT s FROM t WHERE n = 5')).toEqual([{ s: 'Łódź-🔑' }]);
  });
});

test('the stand-in refuses what SingleStore does', async () => {
  const door = await openDoor('driver', database, { singleStore: true });
  const union = Array(338).fill('SELECT 1').join(' UNION ALL ');
  for (const sql of ["SELECT _utf8mb4 'a'", "SELECT 'a' COLLATE utf8mb4_bin", "SELECT CAST('a' AS BINARY)", union])
    expect((await door.run(sql)).error).toMatch(/SingleStore refuses/);
});

test('plain SQL asks the server nothing', async () => {
  const door = await openDoor('driver', database, { singleStore: true });
  await door.rows('SELECT 1');
  await door.rows('SHOW REGIONS');
  expect(door.queries()).toEqual(['SELECT 1']);
});

describe('the shell', () => {
  const open = (flags) => openDoor('shell', database, { singleStore: true, flags });
  const bodies = async () => (await askServer(database, 'SELECT body FROM notes ORDER BY id')).map(({ body }) => body);
  const LATIN1 = ['--default-character-set', 'latin1'];

  test.each([
    [LATIN1, ''],
    [[], 'SET NAMES latin1;'],
  ])('keeps text whole with %j %s', async (flags, opening) => {
    await askServer(database, 'DELETE FROM notes');
    const door = await open(flags);
    const insert = (id, text) => `${opening} INSERT INTO notes VALUES (${id}, '${text}');`;
    const typed = await runCli([door.url, ...flags, '-t', '-e', `${insert(1, 'é-Łódź')} SELECT body FROM notes`]);
    expect(typed).toMatchObject({ code: 0, stdout: expect.stringContaining('| é-Łódź |') });
    expect((await door.run(insert(2, 'é-🔑'))).error).toBeUndefined();

    const script = Buffer.from(insert(3, 'café'), 'latin1');
    expect((await door.run(script)).error).toMatch(/would garble.*--encoding latin1/);
    expect((await runCli([door.url, ...flags, '--encoding', 'latin1'], { input: script })).code).toBe(0);
    expect([await bodies(), door.refusals]).toEqual([['é-Łódź', 'é-🔑', 'café'], []]);
  });

  test('--safe-updates does what it can, and says what it cannot', async () => {
    await askServer(database, "DELETE FROM notes; INSERT INTO notes VALUES (1, 'a'), (2, 'b'), (3, 'c')");
    const door = await open(['-U', '--select-limit', '1']);
    expect(await door.run('DELETE FROM notes WHERE id = 3; DELETE FROM notes')).toEqual({
      error: expect.stringContaining('--safe-updates refuses'),
      warnings: [expect.stringContaining('SingleStore has no safe updates')],
    });
    expect(await door.rows('SELECT id FROM notes')).toHaveLength(1);
    expect([await bodies(), door.refusals]).toEqual([['a', 'b'], []]);
  });

  test('the proxy does not pretend to have safe updates', async () => {
    const door = await open([]);
    const folder = scratchFolder({ 'my.cnf': '[client]\nsafe-updates\n' });
    const { code, stderr } = await runCli(['proxy', door.url, '--port', '0', `--defaults-file=${folder}/my.cnf`]);
    expect([code, stderr]).toEqual([1, expect.stringContaining('SingleStore has no safe updates')]);
  });

  test("the prompt's own statements are accepted, and Ctrl-C stops a query", async () => {
    const door = await open([]);
    const terminal = openTerminal([door.url, ...LATIN1], { env: door.env });
    for (const line of ['status', '\\l', '\\dt', '\\dt+ notes', 'charset utf8mb4', `use ${database.options.database}`])
      expect(await terminal.run(line)).not.toMatch(/ERROR/);
    await terminal.waitForPrompt();
    terminal.type('SELECT * FROM not\t');
    await terminal.waitFor('FROM notes');
    terminal.type(' UNION SELECT SLEEP(600), 1;\r');
    await until(async () => expect(await runningStatements(database, '%SLEEP(600)%')).toHaveLength(1));
    terminal.type('\x03');
    await until(async () => expect(await runningStatements(database, '%SLEEP(600)%')).toEqual([]));
    expect(door.refusals).toEqual([]);
  });
});
