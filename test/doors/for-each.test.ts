import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { findSecret } from '../../src/built-ins/secrets.js';
import { defineHandler, registry, runFusion } from '../../src/engine.js';
import { askServer, KEY, openTerminal, runCli, testSandbox } from '../cli/support.js';
import { useDatabase } from '../support/database.js';
import { DOORS, openDoor } from '../support/every-door.js';

const database = useDatabase();
const SUSPEND = `FOR EACH w IN (SHOW WORKSPACES IN GROUP prod WHERE State = 'ACTIVE' ORDER BY Name) DO SUSPEND WORKSPACE ID w.ID`;
const namesOf = (...names) => `SELECT '${names.join("' AS name UNION ALL SELECT '")}' AS name`;
const GROUPS = `FOR EACH r IN (SELECT 'a' AS name, 'US East 1 (N. Virginia)' AS place UNION ALL SELECT 'b', 'nowhere')
  DO CREATE WORKSPACE GROUP r.name IN REGION r.place`;

describe.each(DOORS)('through the %s', (name) => {
  const open = (options?) => openDoor(name, database, options);
  const methods = (door) => door.changes().map(({ method }) => method);

  test('a command runs for each row of a listing', async () => {
    const door = await open();
    expect((await door.run(`${SUSPEND}; DO 1`)).error).toBeUndefined();
    expect(door.changes().map(({ path }) => path.split('/').at(-1))).toEqual(['suspend', 'suspend']);
  });

  test.each(['', 'NO_BACKSLASH_ESCAPES'])("a row's value is never text, in the mode '%s'", async (sqlMode) => {
    const value = "\\'; DROP SECRET warehouse_key; -- ? r.name";
    await askServer(database, 'CREATE OR REPLACE TABLE t (name TEXT, `the value` TEXT); INSERT INTO t VALUES (?, ?)', [
      'k',
      value,
    ]);
    const door = await open({ sqlMode });
    const { error } = await door.run(
      'FOR EACH r IN (SELECT * FROM t) DO CREATE SECRET r.NAME WITH VALUE r.`the value`',
    );
    expect([error, door.changes().map(({ body }) => body)]).toEqual([undefined, [{ name: 'k', value }]]);
  });

  test.each([
    [
      `FOR EACH r IN (${namesOf('fine', 'not fine')}) DO CREATE SECRET r.name WITH VALUE 'v'`,
      /Nothing was run, because of row 2/,
    ],
    ["FOR EACH r IN (SELECT 'a' AS n UNION ALL SELECT NULL) DO DROP SECRET r.n", /row 2.*Cannot bind n: it is null/],
    ['FOR EACH r IN (SHOW SECRETS) DO DROP SECRET r.Nmae', /Unknown column 'Nmae'/],
    ['FOR EACH r IN (SHOW SECRETS) DO DROP SECRET IF EXISTS s.Name', /Write r\.Name .* put s\.Name in quotes/],
    ['FOR EACH r IN (SHOW SECRETS) DO ALTER SECRET r.Name WITH VALUE s.id', /Write r\.id /],
    ['FOR EACH r IN (SHOW SECRETS LIMIT 0) DO DROP SECRET r.Name NOW', /Syntax error/],
    ['FOR EACH r IN (SHOW SECRETS) DO DROP SECRET r.Name-old', /whole value/],
    ['FOR EACH r IN (SHOW SECRETS) DO DELETE FROM t', /one command/],
    ['FOR EACH r IN (DROP SECRET warehouse_key) DO SHOW REGIONS', /changes nothing/],
    ['FOR EACH r IN (DELETE FROM t RETURNING name) DO SHOW REGIONS', /changes nothing/],
    [
      'FOR EACH r IN (SELECT 9007199254740993 AS n) DO DROP SECRET r.n',
      /too large to be read exactly|no secret named '9007199254740993'/,
    ],
  ])('%s changes nothing', async (sql, message) => {
    const door = await open();
    expect((await door.run(sql)).error).toMatch(message);
    expect(door.changes()).toEqual([]);
  });

  test('it stops at the first failure and says what was done, with secrets masked', async () => {
    const door = await open();
    const { error } = await door.run(
      `FOR EACH r IN (${namesOf('a', 'warehouse_key', 'c')}) DO CREATE SECRET r.name WITH VALUE 'hunter2'`,
    );
    expect(error).toMatch(
      /stopped at statement 2 of 3.*1 not run, 1 already done.*CREATE SECRET 'a' WITH VALUE '\*\*\*'/s,
    );
    expect([error.includes('hunter2'), methods(door)]).toEqual([false, ['POST', 'POST']]);
  });

  test('CONTINUE ON ERROR goes on, with a warning', async () => {
    const door = await open();
    const sql = `FOR EACH r IN (${namesOf('none', 'warehouse_key')}) DO DROP SECRET r.name CONTINUE ON ERROR`;
    expect(await door.run(sql)).toEqual({ error: undefined, warnings: ['1 of the 2 statements failed.'] });
    expect(methods(door)).toEqual(['DELETE']);
  });

  if (name === 'shell') return;

  test('the result has each statement, its outcome and what it returned', async () => {
    const { connection } = await open();
    const [rows] = await connection.query(GROUPS.replace('DO', 'CONTINUE ON ERROR DO'));
    expect(rows).toEqual([
      {
        Statement: "CREATE WORKSPACE GROUP 'a' IN REGION 'US East 1 (N. Virginia)'",
        Outcome: 'OK',
        Error: null,
        Result: [{ ID: expect.any(String), AdminPassword: expect.any(String) }],
      },
      { Statement: expect.any(String), Outcome: 'FAILED', Error: expect.stringContaining('nowhere'), Result: null },
    ]);
  });

  test('a generated password outlives a later failure, and is not in the error', async () => {
    const { connection } = await open();
    const error = await connection.query(GROUPS).catch((caught) => caught);
    const kept =
      name === 'proxy'
        ? (await connection.query('SHOW WARNINGS'))[0][0].Message
        : JSON.stringify(error.result.toObjects());
    const [, password] = /"AdminPassword":"([^"]{14,})"/.exec(kept);
    expect(inspect(error)).not.toContain(password);
  });

  test('EXPLAIN lists every request and sends none', async () => {
    const door = await open();
    const [rows] = await door.connection.query(`EXPLAIN ${SUSPEND}`);
    expect([rows.map(({ Method }) => Method), door.changes()]).toEqual([['POST', 'POST'], []]);
  });

  test.each(['query', 'execute'])(
    '%s binds values, and the rows may come from a join with a listing',
    async (method) => {
      const door = await open();
      const sql = `FOR EACH r IN (WITH w AS (SHOW WORKSPACES IN GROUP ?) SELECT CONCAT(Name, ?) AS name FROM w ORDER BY 1 LIMIT ?)
      DO CREATE SECRET r.name WITH VALUE ?`;
      await door.connection[method](sql, ['prod', '_key', 1, "it's r.name"]);
      expect(door.changes().map(({ body }) => body)).toEqual([{ name: 'archive_key', value: "it's r.name" }]);
    },
  );

  test('a narrowed registry holds', async () => {
    const door = await open({ registry: registry.filter(({ command }) => command.startsWith('SHOW')) });
    expect((await door.run(SUSPEND)).error).toMatch(/allows/);
    expect(
      (await door.run('FOR EACH g IN (SHOW WORKSPACE GROUPS) DO SHOW WORKSPACES IN GROUP ID g.ID')).error,
    ).toBeUndefined();
    expect(door.changes()).toEqual([]);
  });
});

test('it reports progress, and a cancellation says what was done, also under CONTINUE ON ERROR', async () => {
  const { sandbox } = await testSandbox();
  const controller = new AbortController();
  const seen = [];
  const run = ({ data }) => (seen.push(data) === 2 ? new Promise(() => controller.abort()) : undefined);
  const own = registry.copy().register(defineHandler({ grammar: 'NOTE DOWN data;\ndata = <json>', run }));
  const states = [];
  const error = await runFusion(
    'FOR EACH g IN (SHOW WORKSPACE GROUPS ORDER BY Name) DO NOTE DOWN {"name": g.Name} CONTINUE ON ERROR',
    {
      registry: own,
      token: sandbox.token,
      baseUrl: sandbox.url,
      signal: controller.signal,
      onProgress: ({ state }) => states.push(state),
    },
  ).catch((caught) => caught);
  expect([seen, states]).toEqual([
    [{ name: 'analytics' }, { name: 'prod' }],
    ['1 of 3', '2 of 3'],
  ]);
  expect(error).toMatchObject({
    code: 'FUSION_CANCELLED',
    message: expect.stringContaining('1 not run, 1 already done'),
  });
});

test('the shell prints what was returned before it reports a failure', async () => {
  const { env } = await testSandbox();
  const { code, stdout, stderr } = await runCli([database.url, '-e', GROUPS], { env });
  expect([code, stdout, stderr]).toEqual([
    1,
    expect.stringContaining('AdminPassword'),
    expect.stringContaining('stopped at statement 2'),
  ]);
});

test('the prompt asks once, with the count, and only before something is destroyed', async () => {
  const { env, sandbox } = await testSandbox();
  const terminal = openTerminal([], { env });
  const deletions = () => sandbox.requests.filter(({ method }) => method === 'DELETE');
  expect(await terminal.run(`${SUSPEND};`)).toContain('2 rows');
  for (const answer of ['n', 'y']) {
    await terminal.waitForPrompt();
    terminal.type(`${KEY.ctrl('l')}FOR EACH w IN (SHOW WORKSPACES IN GROUP prod LIMIT 2) DO DROP WORKSPACE ID w.ID;\r`);
    await terminal.waitFor(/This runs DROP WORKSPACE 2 times\.[^>]*\[y\/N\]$/);
    expect(deletions()).toEqual([]);
    terminal.type(`${answer}\r`);
    await terminal.waitFor(answer === 'n' ? 'Nothing was run' : /DROP WORKSPACE ID '.*OK/);
  }
  expect(deletions()).toHaveLength(2);
});

test('the prompt asks before a loop of a DROP that alone needs no question', async () => {
  const { env, sandbox } = await testSandbox();
  const terminal = openTerminal([], { env });
  await terminal.waitForPrompt();
  terminal.type('FOR EACH s IN (SHOW REGIONS LIMIT 2) DO DROP SECRET s.Name;\r');
  await terminal.waitFor(/This runs DROP SECRET 2 times\.[^>]*\[y\/N\]$/);
  // By now a spinner would have started on the question's line.
  await new Promise((resolve) => setTimeout(resolve, 1500));
  await terminal.waitFor(/Go ahead\? \[y\/N\]$/);
  terminal.type('n\r');
  await terminal.waitFor('Nothing was run');
  expect(sandbox.requests.filter(({ method }) => method === 'DELETE')).toEqual([]);
});

test('Ctrl-C ends a loop at the prompt, which shows what was done', async () => {
  const { env, sandbox } = await testSandbox({ transitionMs: 600_000 });
  const terminal = openTerminal([], { env });
  await terminal.waitForPrompt();
  terminal.type(`${SUSPEND} WAIT ON SUSPENDED;\r`);
  await terminal.waitFor('to become suspended');
  terminal.type(KEY.ctrl('c'));
  await terminal.waitFor(/NOT RUN.*stopped at statement 1 of 2/s);
  expect(sandbox.requests.filter(({ method }) => method === 'POST')).toHaveLength(1);
});

test.each([
  'FOR EACH r IN (SHOW REGIONS) DO CREATE SECRET r.Name WITH VALUE hunter2',
  'FOR EACH r IN (SHOW REGIONS) DO CREATE SECERT r.Name WITH VALUE hunter2',
  "FOR EACH r IN (SELECT 'k' AS n, 'hunter2' AS v) DO CREATE SECRET r.n WITH VALUE r.v",
  'FOR EACH r IN SHOW REGIONS DO CREATE SECRET r.Name WITH VALUE hunter2',
])('the secret in %s is found', (sql) => expect(findSecret(sql).offset).toBeLessThanOrEqual(sql.indexOf('hunter2')));

test('a dotted word that names no column is text, and the name after ON SECRET is shown', async () => {
  const { sandbox } = await testSandbox();
  const run = async (sql) => (await runFusion(sql, { baseUrl: sandbox.url, token: sandbox.token })).rows[0][0];
  expect(await run('FOR EACH s IN (SHOW SECRETS) DO CREATE TEAM eu.readers')).toBe('CREATE TEAM eu.readers');
  expect(await run('FOR EACH s IN (SHOW SECRETS) DO ADD ACCESS Reader ON SECRET s.Name TO TEAM eu.readers')).toBe(
    "ADD ACCESS Reader ON SECRET 'warehouse_key' TO TEAM eu.readers",
  );
});

test("a program's own command with such a key comes first", async () => {
  const own = registry.copy().register(defineHandler({ grammar: 'FOR EACH DAY;', run() {} }));
  expect(await runFusion('FOR EACH DAY', { registry: own })).toBeUndefined();
});
