import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { LazyEngine } from '../../src/built-ins/lazy-engine.js';
import { findSecret } from '../../src/built-ins/secrets.js';
import { logStatement } from '../../src/connect/statement-log.js';
import { FusionSession, registry } from '../../src/engine.js';
import { DEFAULT_MODE } from '../../src/sql/sql-mode.js';
import { statementsOf } from '../../src/sql/statement-splitter.js';
import { openTerminal, testSandbox } from '../cli/support.js';
import { useDatabase } from '../support/database.js';
import { openDoor } from '../support/every-door.js';
import { fuzzOptions } from '../support/fuzz.js';

const database = useDatabase();
const SECRET = 'hunter2Xy';
const { numRuns, seed } = fuzzOptions(1);

/** The shortest statement of a grammar that has a secret, read off its syntax. */
function shortestWithSecret({ command, syntax, secretClauses, readSecrets }) {
  let text = syntax.replace(/;$/, '');
  const holdsSecret = (part) => secretClauses.some((clause) => part.includes(clause));
  for (let before = ''; before !== text; ) {
    before = text;
    text = text
      .replace(/\{ ([^{}[\]]*) \}/g, (_, choices) => choices.split(' | ').at(-1))
      .replace(/\[ ([^{}[\]]*) \]/g, (_, part) => (holdsSecret(part) ? part : ''));
  }
  const [, head, clause] = new RegExp(`^(.*?)(${secretClauses.join('|')}) '<`, 's').exec(text);
  const tail = text
    .slice(head.length)
    .replace(/^[^>]*>'/, '')
    .replace(new RegExp(`${clause} '<\\w+>'`, 'g'), '');
  const sql = `${head}${clause} '${SECRET}'${tail}`
    .replace(/'?<[\w-]+>'?/g, 'k')
    .replace(/\s+/g, ' ')
    .trim();
  if (!readSecrets(sql).values.includes(SECRET)) throw new Error(`The sample of ${command} is wrong: ${sql}`);
  return sql;
}

const QUOTED = registry.secretCommands.map(shortestWithSecret);
// Credentials are JSON, which needs its quotes.
const BARE = QUOTED.filter((sql) => !sql.includes('CREDENTIALS')).map((sql) => sql.replaceAll("'", ''));
const COMMANDS = [...QUOTED, ...BARE];
const PLACES = [
  (sql) => sql,
  (sql) => `EXPLAIN ${sql}`,
  (sql) => `FOR EACH r IN ( SHOW REGIONS ) DO ${sql}`,
  (sql) => `EXPLAIN FOR EACH r IN ( SELECT 1 ) DO ${sql} CONTINUE ON ERROR`,
  (sql) => `FOR EACH r IN ( ${sql} ) DO SHOW REGIONS`,
  (sql) => `FOR EACH r IN ( WITH w AS ( SELECT 1 ) ${sql} ) DO SHOW REGIONS`,
  (sql) => `WITH w AS ( SHOW REGIONS ) ${sql}`,
  (sql) => `WITH w AS ( SELECT 1 ) ${sql}`,
  (sql) => `WITH w AS ( SHOW REGIONS ) , v AS ( ${sql} ) SELECT 1`,
  (sql) => `DO 1 ; ${sql}`,
  (sql) => `DO 1 ; FOR EACH r IN ( SELECT 1 ) DO ${sql}`,
  (sql) => `SELECT 1 ; ${sql} ; DO 2`,
];

const letters = fc.sample(fc.tuple(fc.nat(), fc.nat(3), fc.constantFrom(...'AEQSTX')), { seed, numRuns: 997 });
let drawn = 0;

function misspell(word) {
  const [place, way, letter] = letters[drawn++ % letters.length];
  const at = place % word.length;
  const [before, char, after] = [word.slice(0, at), word[at], word.slice(at + 1)];
  return before + ['', letter, letter + char, after.charAt(0) + char][way] + after.slice(way === 3 ? 1 : 0);
}

/** The statement itself, and each way to drop one word, swap it with the next, or misspell it. */
function slipsOf(sql) {
  const words = sql.split(' ');
  const slips = words.flatMap((word, at) => [
    words.toSpliced(at, 1),
    words.toSpliced(at, 2, words[at + 1] ?? '', word),
    ...Array.from({ length: /^[A-Z]+$/.test(word) ? numRuns : 0 }, () => words.with(at, misspell(word))),
  ]);
  // A secret that has been moved past its `;` is no longer a part of the command.
  return [words, ...slips].map((each) => each.join(' ')).filter((each) => new RegExp(`[^;] '?${SECRET}`).test(each));
}

const SLIPS = PLACES.flatMap((place) => COMMANDS.flatMap((command) => slipsOf(place(command))));
const sample = (count) => fc.sample(fc.constantFrom(...SLIPS), { seed, numRuns: count * numRuns });
const statementWithSecret = (sql) => [...statementsOf(sql, DEFAULT_MODE)].find((each) => each.sql.includes(SECRET)).sql;

const engine = new LazyEngine(true, {}, () => undefined);
const { claims } = engine;
const isSent = (sql) => !claims(sql) && !engine.hidesSecret(sql, DEFAULT_MODE);

describe.each(['', '1'])("with hidden commands set to '%s'", (hidden) => {
  beforeAll(() => void vi.stubEnv('SINGLESTOREDB_FUSION_ENABLE_HIDDEN', hidden));
  afterAll(() => void vi.unstubAllEnvs());
  const slips = hidden ? SLIPS.filter((sql) => sql.includes('CATALOG')) : SLIPS;

  test('no slip is left to the database, whole or cut into statements', () => {
    expect(slips.filter((sql) => isSent(sql) || isSent(statementWithSecret(sql)))).toEqual([]);
  });

  test('what may be shown or logged of a slip ends before its secret', () => {
    const shows = (sql) => sql.slice(0, findSecret(sql)?.offset).includes(SECRET);
    expect(slips.filter((sql) => shows(statementWithSecret(sql)))).toEqual([]);
    const log = vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => log.mockRestore());
    for (const sql of slips.filter((each) => each.includes(';'))) logStatement(sql, registry);
    expect(log.mock.calls.flat().filter((line) => line.includes(SECRET))).toEqual([]);
  });
});

test('a slip that is only text in a string or a comment goes to the database', () => {
  const wrapped = SLIPS.flatMap((sql) => [`DO 1; SET @text = "${sql}"`, `WITH w AS (SELECT 1) /* ${sql} */ SELECT 2`]);
  expect(wrapped.filter((sql) => !isSent(sql))).toEqual([]);
});

test('a WITH with a slip is refused before its listings run', async () => {
  const { sandbox } = await testSandbox();
  const session = new FusionSession({ token: sandbox.token, baseUrl: sandbox.url });
  for (const sql of SLIPS.filter((each) => registry.formOf(each) === 'with')) {
    const error = await session.expand(sql, {}, DEFAULT_MODE).catch((refusal) => refusal);
    expect([error.code, error.message.includes(SECRET)], sql).toEqual(['FUSION_SYNTAX_ERROR', false]);
  }
});

test.each([
  ['driver', true],
  ['driver', false],
  ['proxy', true],
  ['proxy', false],
  ['Data API', true],
  ['Data API', false],
])('through the %s, with multipleStatements %s, a sample leaks nothing', async (name, multipleStatements) => {
  const door = await openDoor(name, database, { multipleStatements });
  for (const sql of sample(25)) {
    for (const method of ['query', 'execute']) {
      const outcome = await door.connection[method](sql).catch((error) => error);
      // Beyond the proxy is mysql2, which adds the statement to its errors.
      expect(name === 'proxy' ? String(outcome) : inspect(outcome, { depth: 6 }), sql).not.toContain(SECRET);
    }
  }
  expect([...door.queries(), ...door.prepared()].filter((sql) => sql.includes(SECRET))).toEqual([]);
});

test('a sample reaches neither the database, the history, tee, -v nor the errors of the shell', async () => {
  const door = await openDoor('shell', database);
  const terminal = openTerminal([door.url, '--yes', '--verbose'], { env: door.env });
  await terminal.run('tee copy.txt');
  const forgotten = `FOR EACH r IN (SHOW REGIONS) CREATE SECRET r.Name WITH VALUE '${SECRET}'`;
  const unended = `SELECT 1 ALTER SECRET k WITH VALUE '${SECRET}'`;
  for (const sql of [forgotten, unended, ...sample(10)]) {
    expect(await terminal.run(`${sql};`), sql).not.toContain(SECRET);
  }
  await terminal.run('SELECT 7;');
  const [history, copy] = ['.fusion_sql_history', 'copy.txt'].map((name) => readFileSync(join(terminal.cwd, name)));
  for (const written of [history, copy, door.queries().join('\n')].map(String)) {
    expect(written).toContain('SELECT 7');
    expect(written).not.toContain(SECRET);
  }
});
