import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { guessDestruction, hasFact } from '../../src/engine/define/guessed-facts.js';
import { builtInHandlers, defineHandler, defineListing, FusionSession, registry } from '../../src/engine.js';
import { demo, startSandbox } from '../../src/sandbox.js';
import { examplesOf } from './examples.js';

vi.mock('../../src/engine/define/guessed-facts.js', { spy: true });

let sandbox: Awaited<ReturnType<typeof startSandbox>>;

beforeEach(async () => {
  vi.stubEnv('SINGLESTOREDB_FUSION_ENABLE_HIDDEN', '1');
  vi.stubEnv('SINGLESTOREDB_WORKSPACE_GROUP', demo.groups.prod);
  vi.stubEnv('SINGLESTOREDB_PROJECT', demo.inferenceProject);
  sandbox = await startSandbox({ transitionMs: 10 });
});

afterEach(async () => {
  vi.unstubAllEnvs();
  await sandbox.close();
});

function open(...custom) {
  const own = registry.copy();
  for (const handler of custom) own.register(handler, { overwrite: true });
  return new FusionSession({ token: sandbox.token, baseUrl: sandbox.url, registry: own });
}

const keysOf = (handlers) => handlers.map(({ command }) => command);

describe('the built-in commands', () => {
  test('those that say they only read send only GET requests', async () => {
    const readers = builtInHandlers.filter((handler) => hasFact(handler, 'readOnly'));
    expect(keysOf(readers)).toEqual(keysOf(builtInHandlers).filter((key) => /^(SHOW|WAIT) /.test(key)));
    for (const handler of readers) {
      for (const example of examplesOf(handler, registry)) await open().run(example);
      expect(
        sandbox.requests.filter(({ method }) => method !== 'GET'),
        handler.command,
      ).toEqual([]);
    }
    expect(sandbox.requests.length).toBeGreaterThan(readers.length);
  });

  test('those with a column for a password or a secret say so', () => {
    const giving = builtInHandlers.filter(({ command, help }) =>
      (/SECRET/.test(command) ? /Columns:.*`Value`/ : /Columns:.*Password`/).test(help),
    );
    expect(keysOf(giving)).toContain('SHOW SECRET');
    expect(keysOf(builtInHandlers.filter((handler) => hasFact(handler, 'returnsSecrets')))).toEqual(keysOf(giving));
  });

  test('those that declare completions have a slot for one of them', () => {
    const isUnused = ({ source, facts }) => {
      const labels = Object.keys(facts.complete);
      return labels.length > 0 && !labels.some((label) => source.includes(`<${label}>`));
    };
    expect(keysOf(builtInHandlers.filter(isUnused))).toEqual([]);
  });

  test('every DROP gives a loop a reason to ask', async () => {
    for (const handler of builtInHandlers.filter(({ command }) => command.startsWith('DROP '))) {
      if (hasFact(handler, 'deletes')) continue;
      const examples = examplesOf(handler, registry);
      for (const example of examples) expect(await open().destruction(example), example).toBeDefined();
    }
  });

  test('none relies on a guess of what it destroys', async () => {
    guessDestruction.mockClear();
    for (const handler of builtInHandlers) {
      const [example] = examplesOf(handler, registry);
      // An example may name what the sandbox lacks. A guess needs no request, so it cannot be what failed.
      await open()
        .destruction(example)
        .catch((error) => expect(error.code).toBe('FUSION_NOT_FOUND'));
    }
    const undeclared = guessDestruction.mock.calls.map(([command]) => command);
    expect(undeclared).toContain('DROP SECRET');
    const allClauses = (command) => Object.fromEntries(registry.find(command).keys.map((key) => [key, true]));
    expect(undeclared.filter((command) => guessDestruction(command, allClauses(command)))).toEqual([]);
  });

  test.each([
    'DROP STAGE FOLDER a RECURSIVE',
    'DROP STAGE FOLDER a',
    'DROP SHARED FOLDER a RECURSIVE',
    'CREATE PERSONAL FOLDER a OVERWRITE',
    'CREATE STAGE FOLDER a',
    'RENAME STAGE FOLDER a TO b OVERWRITE',
    'RENAME STAGE FILE a TO b OVERWRITE',
    'DROP CUSTOM MODEL m',
  ])('a custom replacement is asked about just as %s is', async (sql) => {
    const twin = defineHandler({ grammar: registry.match(sql).source, run() {} });
    const declared = await open().destruction(sql);
    expect(declared !== undefined).toBe(/FOLDER .*(RECURSIVE|OVERWRITE)|MODEL/.test(sql));
    expect(await open(twin).destruction(sql)).toEqual(declared);
  });
});

describe('a custom command', () => {
  const define = (key, facts) => defineHandler({ grammar: `${key} it;\nit = '<it>'`, run() {}, ...facts });

  test.each([
    ['DROP OWL', {}, true],
    ['DROP OWL', { deletes: false, readOnly: true }, true],
    ['FREE OWL', { deletes: true }, true],
    ['FREE OWL', { deletes: ['owls'], assumes: 'a barn' }, false],
    ['FREE OWL', {}, false],
  ])('a loop of %s with %j asks: %s', async (key, facts, asks) => {
    const confirm = vi.fn(async () => true);
    await open(define(key, facts)).run(`FOR EACH w IN (SHOW WORKSPACES) DO ${key} w.Name`, { confirm });
    expect(confirm).toHaveBeenCalledTimes(asks ? 1 : 0);
  });

  test('named as a built-in DROP, it is asked about', async () => {
    const destruction = await open(define('DROP CLUSTER', {})).destruction('DROP CLUSTER c');
    expect(destruction.message).toBe('This cannot be undone.');
  });

  test.each([
    ['SHOW TOKEN', { returnsSecrets: true }, /SHOW TOKEN cannot be a table/],
    ['SHOW SECRET', { returnsSecrets: false }, /SHOW SECRET cannot be a table/],
    ['SHOW TOKEN', { returnsSecrets: 'never' }, /database connection/],
  ])('%s with %j in a WITH fails with %s', async (key, facts, message) => {
    const sql = `FOR EACH r IN (WITH t AS (${key} x) SELECT * FROM t) DO SHOW TEAMS`;
    await expect(open(define(key, facts)).run(sql)).rejects.toThrow(message);
  });

  test('only reads if it says so, is a listing, or is a SHOW that does not say', () => {
    const listing = (facts) =>
      defineListing({ grammar: 'LIST OWLS;', list: () => [], columns: { Name: String }, ...facts });
    const reading = [define('COUNT OWLS', { readOnly: true }), listing(), define('SHOW OWL')];
    const others = [
      define('COUNT OWLS', { readOnly: 'ask' }),
      listing({ readOnly: false }),
      define('SHOW OWL', { readOnly: false }),
    ];
    expect(reading.map((handler) => hasFact(handler, 'readOnly'))).toEqual([true, true, true]);
    expect(others.map((handler) => hasFact(handler, 'readOnly'))).toEqual([false, false, false]);
  });

  test("a listing with an older program's own `names` can feed a loop", async () => {
    const owls = defineListing({
      grammar: 'SHOW OWLS;',
      names: ['Hoot'],
      list: () => ['Hoot'],
      columns: { Name: String },
    });
    const report = await open(owls, define('FREE OWL')).run('FOR EACH o IN (SHOW OWLS) DO FREE OWL o.Name');
    expect(report.toObjects()).toMatchObject([{ Statement: "FREE OWL 'Hoot'" }]);
  });
});
