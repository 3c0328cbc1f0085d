import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import { claims } from '../../src/built-ins/claims.js';
import { LazyEngine } from '../../src/built-ins/lazy-engine.js';
import { findSecret } from '../../src/built-ins/secrets.js';
import { compileGrammar, defineHandler, registry, runFusion } from '../../src/engine.js';
import { createPool } from '../../src/promise.js';
import { DEFAULT_MODE } from '../../src/sql/sql-mode.js';
import { KEY, openTerminal, runCli, testSandbox } from '../cli/support.js';
import { useDatabase } from '../support/database.js';
import { DOORS, openDoor } from '../support/every-door.js';

const database = useDatabase();
const SECRET = 'hunter2Xy';

const SLIPS = [
  [`CREATE WORKSPCE GROUP g WITH PASSWORD '${SECRET}'`, 'CREATE WORKSPACE GROUP'],
  [`CREATE OR REPLACE SECRET k WITH VALUE '${SECRET}'`, 'CREATE SECRET'],
  [`CREATE SECERT k WITH VALUE '${SECRET}'`, 'CREATE SECRET'],
  [`/* c */ craete secret k with value ${SECRET}`, 'CREATE SECRET'],
  [`CREATESECRET k WITH VALUE '${SECRET}'`, 'CREATE SECRET'],
  [`CREATE\u00a0SECRET k WITH VALUE '${SECRET}'`, 'CREATE SECRET'],
  [`CREATE SECRETS k = '${SECRET}'`, 'CREATE SECRET'],
  [`CREATE WORKSPACE_GROUP g WITH PASWORD '${SECRET}'`, 'CREATE WORKSPACE GROUP'],
  [`CREATE GROUP g WITH PASSWORD '${SECRET}'`, 'CREATE WORKSPACE GROUP'],
  [`CREATE KEY k WITH VALUE "${SECRET}"`, 'CREATE SECRET'],
  [`EXPLAIN ATLER WORKSPACE GROUP g WITH PASSWORD '${SECRET}'`, 'ALTER WORKSPACE GROUP'],
  [`UPDATE SECRET k WITH VALUE '${SECRET}'`, 'SECRET'],
  [`CREATE USER app IN scratch WITH PASSWORD '${SECRET}'`, 'CREATE STARTER USER'],
  [`FOR EAHC r IN (SHOW REGIONS) DO CREATE SECRET r.Name WITH VALUE '${SECRET}'`, 'FOR EACH .* DO CREATE SECRET'],
  [`for g in (SELECT 1) do ALTER WORKSPACE GROUP g.ID WITH PASSWORD '${SECRET}'`, 'FOR EACH .* WORKSPACE GROUP'],
];

describe.each(DOORS)('through the %s', (name) => {
  test('a mistyped command is refused with a suggestion, and its secret goes nowhere', async () => {
    const door = await openDoor(name, database);
    for (const [slip, meant] of name === 'shell' ? SLIPS.slice(0, 3) : SLIPS) {
      for (const script of name === 'shell' ? [`DO 1; ${slip}`] : [slip, `DO 1; ${slip}; DO 2`]) {
        const { error } = await door.run(script);
        expect(error, script).toMatch(new RegExp(`^ERROR 1064 .*Did you mean [A-Z ]*${meant}\\?`, 's'));
        expect(error).not.toContain(SECRET);
      }
    }
    expect(door.queries().join()).not.toContain(SECRET);
    expect(door.changes()).toEqual([]);
  });

  test("a hidden command's credentials stay on the client", async () => {
    const door = await openDoor(name, database);
    const { error } = await door.run(`START EXPORT FROM d.t CATALOG CREDENTIALS '{"k": "${SECRET}"}' LINK`);
    expect(error).toMatch(/^ERROR 1064 .*START EXPORT/s);
    expect(error + door.queries()).not.toContain(SECRET);
  });

  test('a command in or after a WITH, or in the place of the rows of a loop, is refused', async () => {
    const door = await openDoor(name, database);
    const command = `ALTER WORKSPACE GROUP g WITH PASSWORD '${SECRET}'`;
    for (const [sql, advice] of [
      [`WITH w AS (SHOW REGIONS) ${command}`, 'Send ALTER WORKSPACE GROUP as a statement of its own'],
      [`DO 1; WITH w AS (${command}) SELECT 1; DO 2`, 'Send ALTER WORKSPACE GROUP as a statement of its own'],
      [`FOR EACH r IN (SELECT 1 ${command}) DO SHOW REGIONS`, 'DO ALTER WORKSPACE GROUP?'],
    ]) {
      expect((await door.run(sql)).error).toContain(advice);
    }
    expect(door.queries().join()).not.toContain(SECRET);
  });

  if (name === 'shell') return;

  test('a mistyped command after a ; is refused when only one statement is allowed', async () => {
    const door = await openDoor(name, database, { multipleStatements: false });
    for (const [slip, meant] of SLIPS) {
      expect((await door.run(`SELECT 1; ${slip}`)).error, slip).toMatch(new RegExp(`Did you mean [A-Z ]*${meant}\\?`));
    }
    expect(door.queries()).toEqual([]);
  });

  test('a command that the registry leaves out is refused too, also when it is prepared', async () => {
    const pin = defineHandler({ grammar: "STORE PIN pin;\npin = '<digits>'!", run() {} });
    const narrowed = registry
      .copy()
      .register(pin)
      .filter(({ command }) => command.startsWith('SHOW'));
    const door = await openDoor(name, database, { registry: narrowed });
    for (const sql of [`CREATE SECRET k WITH VALUE '${SECRET}'`, `STORE PIN ${SECRET}`]) {
      expect((await door.run(sql)).error).toMatch(/^ERROR 1064 .*does not allow/);
    }
    await expect(door.connection.execute('CREATE SECRET k WITH VALUE ?', [SECRET])).rejects.toThrow(/does not allow/);
    expect(door.queries().join()).not.toMatch(/SECRET|PIN/);
  });
});

test.each([
  "CREATE SERVER s FOREIGN DATA WRAPPER mysql OPTIONS (USER 'u', PASSWORD 'x')",
  "CREATE USER secret IDENTIFIED WITH password AS 'x'",
  "CREATE OR REPLACE USER ret IDENTIFIED BY 'x'",
  "CREATE TABLE secret (value TEXT DEFAULT 'x')",
  'CREATE ROLE secret',
  'CREATE GROUP workspace',
  'CREATE RESOURCE POOL p WITH MEMORY_PERCENTAGE = 10',
  "CREATE LINK l AS S3 CREDENTIALS '{}'",
  'CREATE /*!50001 VIEW */ secret AS SELECT 1',
  'CREATE DEFINER = secret PROCEDURE p() SELECT 1',
  "ALTER USER secret IDENTIFIED BY 'x'",
  'ALTER SEQUENCE secret RESTART WITH 5',
  "UPDATE secret SET value = 'x'",
  "INSERT secret WITH value AS (SELECT 'x') SELECT * FROM value",
  "INSERT secret VALUE ('x')",
  "SELECT secret 'x' FROM t",
  "SET secret = 'x'",
  "SET PASSWORD = 'x'",
  "WITH secret AS (SELECT 'x') SELECT 1",
  'START TRANSACTION WITH CONSISTENT SNAPSHOT',
  'START PIPELINE export',
  'EXPLAIN secret value',
  'CALL secret(1)',
  'crete_secret: BEGIN NOT ATOMIC END',
  '(SELECT 1)',
  "FOR i IN 1..3 DO UPDATE secret SET value = 'x'; END FOR",
  "ALTER TABLE t ALTER secret SET DEFAULT 'x', ADD value INT",
  "SELECT start export, MAX(start) FROM t WHERE credentials = 'x' INTO S3 'b' CREDENTIALS 'x'",
  "WITH export AS (SELECT 1) SELECT COUNT(*) start FROM export INTO S3 'b' CREDENTIALS 'x'",
  "WITH secret (value, b) AS (VALUES ('x', 1)), create_secret AS (SELECT 2) UPDATE t SET value = 'x'",
  "CREATE AGGREGATOR PIPELINE export AS LOAD DATA S3 'b' CREDENTIALS 'x' INTO TABLE t",
  "CREATE LINK export AS S3 CREDENTIALS 'x'",
  "CREATE USER u IDENTIFIED WITH password BY 'x'",
  "CREATE PROCEDURE p() AS DECLARE a INT; start_export INT = 0; BEGIN create_secret('x'); END",
  "CREATE FUNCTION f() RETURNS INT LANGUAGE PYTHON AS $$ run(1); CREATE SECRET k WITH VALUE 'x' $$",
  "PREPARE s FROM 'CREATE SECRET k WITH VALUE ?'",
])('%s is left to the server', (sql) => {
  const engine = new LazyEngine(true, { registry }, () => undefined);
  expect([engine.claims(sql), engine.hidesSecret(`DO 1; ${sql}`, DEFAULT_MODE)]).toEqual([false, false]);
});

test('a command after a ; is refused by a pool, also when it is prepared or has its value bound', async () => {
  const door = await openDoor('driver', database);
  const pool = createPool({ uri: door.url });
  onTestFinished(() => pool.end());
  const connection = await pool.getConnection();
  const sql = 'DO 1; CREATE SECRET k WITH VALUE ?';
  const statement = await connection.prepare(sql);
  for (const send of [
    () => pool.query(sql, [SECRET]),
    () => pool.execute(sql, [SECRET]),
    () => statement.execute([SECRET]),
  ]) {
    await expect(send()).rejects.toThrow('Send CREATE SECRET as a statement of its own.');
  }
  connection.release();
  await pool.execute("SELECT '; CREATE SECRET k WITH VALUE ?'");
  expect([door.queries(), door.prepared()]).toEqual([[], ["SELECT '; CREATE SECRET k WITH VALUE ?'"]]);
});

test('every single slip in a key is caught', () => {
  for (const key of ['CREATE SECRET', 'ALTER WORKSPACE GROUP']) {
    const slips = [...key].flatMap((char, at) => {
      const [before, after] = [key.slice(0, at), key.slice(at + 1)];
      return [
        before + after,
        `${before}q${after}`,
        `${before}q${char}${after}`,
        before + after.charAt(0) + char + after.slice(1),
      ];
    });
    expect(slips.filter((slip) => !claims(`${slip} k ${SECRET}`, 0, registry))).toEqual([]);
  }
});

test('a custom command with a key that a server has does not keep that SQL from it', () => {
  const own = registry.copy().register(defineHandler({ grammar: "SET TOKEN t;\nt = '<token>'", run() {} }));
  expect(["SET tokens = 'x'", "SET @token = 'x'", "STE TOKEN 'x'"].map((sql) => claims(sql, 0, own))).toEqual([
    false,
    false,
    true,
  ]);
});

const UNSAVED = [
  ...SLIPS.map(([sql]) => sql),
  `CREATE WORKSPACE GROUP g IN REGION r WITH PASWORD '${SECRET}'`,
  `CREATE WORKSPACE GROUP g IN REGION r PW ${SECRET}`,
  `CREATE WORKSPACE GRUOP g WITH PASSWORD ${SECRET}`,
  `ALTER WORKSPACE GROUP g WITH PASSWORD ${SECRET}`,
  `CREATE SECRET k ${SECRET}`,
  `UPDATE users SET password_hash = '${SECRET}'`,
  `INSERT INTO users (name, password) VALUES ('a', '${SECRET}')`,
  `SELECT 1; INSERT INTO secrets VALUES ('${SECRET}')`,
  `SELECT * FROM users WHERE api_key = '${SECRET}'`,
  `SELECT 1 FROM a JOIN b ON PASSWORD('${SECRET}') = b.hash`,
  `WITH t AS (SHOW TEAMS)\nINSERT INTO secrets SELECT Name, '${SECRET}' FROM t`,
];

test.each(UNSAVED)('what may be shown of %s ends before the secret', (sql) => {
  expect(findSecret(sql).offset).toBeLessThanOrEqual(sql.indexOf(SECRET));
});

test.each([
  'SHOW SECRETS',
  "SHOW SECRETS LIKE 'password%'",
  "SHOW SECRET 'db_password'",
  'DROP SECRET api_key',
  "SHOW ACCESS ON SECRET 'name'",
  'add access Reader on\nsecret "api_key" to team Analysts',
  "DROP ACCESS Reader ON SECRET 'name' FROM USER 'ann@example.com'",
  "FOR EACH a IN (SHOW ACCESS ON SECRET 'name') DO DROP ACCESS a.Role ON SECRET 'name' FROM TEAM ID a.ID",
  "WITH a AS (SHOW ACCESS ON SECRET 'name') SELECT * FROM a",
  "WITH s AS (SHOW SECRETS) SELECT * FROM s WHERE Name = 'x'",
  'SELECT password_changed_at FROM users',
  "SELECT password_changed_at FROM users WHERE name = 'ann'",
  "CREATE WORKSPACE GROUP g IN REGION 'US East'",
  "SHOW WORKSPACES IN GRUOP 'prod'",
])('%s holds no secret', (sql) => expect(findSecret(sql)).toBeUndefined());

test('a grammar marks a slot with !, and one that follows a telling word needs no mark', () => {
  const grammar = compileGrammar(`
    OPEN VAULT name [ pin ] [ keys ] [ token ];
    name = '<secret-name>'
    pin = WITH PIN <integer>!
    keys = KEYS '<k>'!,...
    token = WITH TOKEN '<t>'
  `);
  expect(grammar.syntax).not.toContain('!');
  expect(grammar.secretClauses).toEqual(['WITH PIN', 'KEYS', 'WITH TOKEN']);
  expect(grammar.readSecrets('OPEN VAULT v KEYS a, b WITH PIN 7 WITH TOKEN t').values).toEqual(['a', 'b', 7, 't']);
  expect(grammar.readSecrets('OPEN VAULT v').offset).toBeUndefined();
  expect(() => compileGrammar('OPEN VAULT!;')).toThrow(/marks a secret/);
  expect(() => compileGrammar('OPEN VAULT <like>!;')).toThrow(/cannot be secret/);
});

test("a secret slot's value stays out of EXPLAIN, warnings and errors, whatever the handler calls it", async () => {
  const { sandbox } = await testSandbox();
  const own = registry.copy().register(
    defineHandler({
      grammar: "STORE PIN pin;\npin = '<digits>'!",
      async run({ pin }, { management, warn, dryRun }) {
        warn(`${pin} is weak`);
        if (!dryRun) throw new Error(`cannot store ${pin}`);
        await management.request('POST', '/v1/pins', { query: { pin }, body: { code: pin, note: `it is ${pin}` } });
      },
    }),
  );
  const warnings = [];
  const options = {
    registry: own,
    token: sandbox.token,
    baseUrl: sandbox.url,
    onWarning: (text) => warnings.push(text),
  };
  expect((await runFusion(`EXPLAIN STORE PIN ${SECRET}`, options)).toObjects()).toEqual([
    { Method: 'POST', Path: '/v1/pins?pin=***', Body: { code: '***', note: 'it is ***' } },
  ]);
  const printed = inspect(await runFusion(`STORE PIN ${SECRET}`, options).catch((error) => error));
  expect([printed.includes('cannot store ***'), printed.includes(SECRET)]).toEqual([true, false]);
  expect(warnings).toEqual(['*** is weak', '*** is weak']);
});

test("the shell's excerpt shows the misspelt word and not the value", async () => {
  const { env } = await testSandbox();
  const { stderr } = await runCli(['-e', `CREATE WORKSPACE GROUP g IN REGION r WITH PASWORD '${SECRET}'`], { env });
  expect(stderr).toContain('WITH PASWORD ***********\n');
});

test('the history keeps what is harmless, and a slip can be recalled but is not saved', async () => {
  const { env } = await testSandbox();
  const terminal = openTerminal([database.url], { env });
  const slip = `CREATE WORKSPACE GROUP g IN REGION r PW '${SECRET}';`;
  const harmless = ['SHOW SECRETS;', 'SELECT 1 AS password_changed_at;'];
  for (const line of [...harmless, `DO 1; CREATE SECERT k WITH VALUE '${SECRET}';`, slip]) {
    expect(await terminal.run(line)).not.toContain(SECRET);
  }
  terminal.type(KEY.up);
  await terminal.waitForLine(`fusion/${database.options.database}> ${slip}`);
  expect(readFileSync(join(terminal.cwd, '.fusion_sql_history'), 'utf8')).toBe(`${harmless.join('\n')}\n`);
});
