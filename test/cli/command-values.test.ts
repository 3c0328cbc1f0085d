// The values that the shell offers in a command, looked up in the sandbox.
import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest';
import { guessCompleter } from '../../src/built-ins/guessed-completions.js';
import { suggest } from '../../src/cli/shell/completion/candidates.js';
import { findContext } from '../../src/cli/shell/completion/context.js';
import { LiveNames } from '../../src/cli/shell/completion/live-names.js';
import { builtInHandlers, defineHandler, FusionSession } from '../../src/engine.js';
import { demo, startSandbox } from '../../src/sandbox.js';

vi.mock('../../src/built-ins/guessed-completions.js', { spy: true });

let sandbox: Awaited<ReturnType<typeof startSandbox>>;
beforeAll(async () => {
  sandbox = await startSandbox();
});
afterAll(() => sandbox.close());
afterEach(() => vi.unstubAllEnvs());

function liveNames(workspace?) {
  const session = new FusionSession({ token: sandbox.token, baseUrl: sandbox.url });
  session.workspace = workspace;
  return new LiveNames({ parts: { fusion: { session: async () => session } } });
}

/** `|` marks the cursor. Keywords are left out. */
async function valuesAt(marked, handlers = builtInHandlers, names = liveNames()) {
  const context = { ...findContext(marked.replace('|', ''), 0, marked.indexOf('|'), handlers), keywords: [] };
  await names.preload(context.sources);
  const { candidates, remark } = suggest(context, names);
  return candidates.length > 0 || remark?.startsWith('Expected') ? candidates.map(({ label }) => label) : remark;
}

const custom = (grammar, facts = {}) => [defineHandler({ grammar, run() {}, ...facts })];

/** An unfinished statement for each place in the grammar where a value may be typed. */
function placesIn(handler) {
  const places = new Map();
  const seen = new Set();
  const texts = [`${handler.command} `];
  for (const text of texts) {
    const { keywords, slots } = handler.complete(text);
    const named = slots.map(({ rule, label }) => `${rule} ${label}`);
    for (const name of named) if (!places.has(name)) places.set(name, `${text}|`);
    for (const word of [...keywords, ...slots.map(({ kind }) => (/integer|number/.test(kind) ? '1' : 'prod'))]) {
      const step = `${text.split(' ').at(-2)} ${word} ${named}`;
      if (!seen.has(step)) texts.push(`${text}${word} `);
      seen.add(step);
    }
  }
  return [...new Set(places.values())];
}

test.each([
  ['SHOW WORKSPACES IN GROUP |', ['analytics', 'prod', 'staging']],
  ['SHOW WORKSPACES IN GROUP ID |', [demo.groups.prod, demo.groups.staging, demo.groups.analytics]],
  ['WITH w AS (SHOW WORKSPACES IN GROUP |', ['analytics', 'prod', 'staging']],
  ['CREATE WORKSPACE GROUP g IN REGION U|', ['US Central 1 (Iowa)', 'US East 1 (N. Virginia)', 'US West 2 (Oregon)']],
  ['CREATE WORKSPACE GROUP |', []],
  ['SUSPEND CLUSTER |', ['archive', 'dev', 'ingest', 'reporting']],
  [
    'USE CLUSTER ID |',
    [demo.workspaces.ingest, demo.workspaces.reporting, demo.workspaces.archive, demo.workspaces.dev],
  ],
  ['DROP STARTER CLUSTER |', ['scratch']],
  ['CREATE CLUSTER |', []],
  ['CREATE TEAM |', []],
  ['CREATE STARTER USER |', []],
  ['CREATE STARTER USER u IN |', ['scratch']],
  ["ALTER TEAM t ADD USERS 'a@example.com', |", ['admin@example.com', 'analyst@example.com', 'ci@example.com']],
  ['DROP ORGANIZATION USER ID |', [demo.users.admin, demo.users.analyst, demo.users.ci]],
  ['ADD ACCESS O|', ['Operator', 'Owner']],
  ['SHOW ACCESS ON TEAM ID |', [demo.teams.platform, demo.teams.analysts]],
  ['DROP INVITATION FOR |', ['newcomer@example.com']],
  ['DROP PROJECT |', ['Shared Project', 'Standard Project']],
  ['SHOW SECRET |', ['warehouse_key']],
  ['CREATE CLUSTER c IN REGION |', ['eastus2', 'eu-west-1', 'us-central1', 'us-east-1', 'us-west-2']],
  ['CREATE STARTER CLUSTER c WITH DATABASE d IN REGION |', ['eastus2', 'us-east-1']],
  ['SUSPEND WORKSPACE |', ['archive', 'dev', 'ingest', 'reporting']],
  ["SUSPEND WORKSPACE | IN GROUP 'prod'", ['archive', 'ingest', 'reporting']],
  ['SUSPEND WORKSPACE ID | IN GROUP staging', [demo.workspaces.dev]],
  ['SHOW STAGE FILES IN |', ['analytics', 'archive', 'dev', 'ingest', 'prod', 'reporting', 'scratch', 'staging']],
  ["SHOW STAGE FILES IN prod AT 'data/|", ['data/2026/', 'data/customers.csv', 'data/orders.csv']],
  ["DROP STAGE FILE '|", ['README.md', 'data/']],
  ["RENAME STAGE FILE a IN prod TO '|", ['README.md', 'data/']],
  ["DOWNLOAD SHARED FILE '|", ['nightly.ipynb']],
  ["DOWNLOAD PERSONAL FILE '|", ['draft.ipynb']],
  ["SHOW CUSTOM MODELS AT '|", ['sentiment/']],
  ["RUN JOB USING NOTEBOOK '|", ['nightly.ipynb']],
  ['RUN JOB USING NOTEBOOK n WITH RUNTIME |', ['notebooks-cpu-medium', 'notebooks-cpu-small', 'notebooks-gpu-t4']],
])('%s offers %j', async (marked, values) => {
  expect(await valuesAt(marked)).toEqual(values);
});

test('the current group, or else the one in the environment, narrows workspaces and Stage paths', async () => {
  const inStaging = liveNames({ id: demo.workspaces.dev, name: 'dev', groupId: demo.groups.staging });
  const both = async (names) => [
    await valuesAt('SUSPEND WORKSPACE |', builtInHandlers, names),
    await valuesAt("DROP STAGE FILE '|", builtInHandlers, names),
  ];
  const named = [
    await valuesAt('SUSPEND WORKSPACE | IN GROUP staging'),
    await valuesAt("DROP STAGE FILE '| IN staging"),
  ];
  expect(await both(liveNames())).not.toEqual(named);
  expect(await both(inStaging)).toEqual(named);
  vi.stubEnv('SINGLESTOREDB_WORKSPACE_GROUP', demo.groups.staging);
  expect(await both(liveNames())).toEqual(named);
});

test('every built-in command declares the values that a custom one with its grammar gets by their labels', async () => {
  const names = liveNames();
  let offering = 0;
  for (const handler of builtInHandlers) {
    const twin = custom(handler.source);
    // The twin is no listing, so it has no columns to offer.
    for (const place of placesIn(handler).filter((text) => !/ (WHERE|ORDER BY) /.test(text))) {
      guessCompleter.mockClear();
      const declared = await valuesAt(place, [handler], names);
      expect(guessCompleter).not.toHaveBeenCalled();
      expect(declared, place).toEqual(await valuesAt(place, twin, names));
      if (declared?.length > 0) offering++;
    }
  }
  expect(offering).toBeGreaterThan(150);
});

test.each([
  ["AUDIT PERSON '<user-name>'", 'DROP ORGANIZATION USER |'],
  ["COPY OLD '<old-stage-path>'", 'DROP STAGE FILE |'],
  ["PEEK SHARED '<path>'", 'DOWNLOAD SHARED FILE |'],
  ["CREATE REPORT '<group-name>'", 'DROP WORKSPACE GROUP |'],
  ["PEEK LOCAL '<path>'", 'CREATE TEAM |'],
  ["PEEK AT '<constructor>'", 'CREATE TEAM |'],
])('the custom %s is completed as %s is', async (syntax, builtIn) => {
  const [key, slot] = syntax.split(/ (?=')/);
  expect(await valuesAt(`${key} |`, custom(`${key} it;\nit = ${slot}`))).toEqual(await valuesAt(builtIn));
});

const PICK = "PICK FROM group item;\ngroup = '<group-name>'\nitem = '<item>'";

test('a command declares its values as a list, a function or a look-up with a scope', async () => {
  const teams = async ({ management }) => (await management.teams.list()).map(({ name }) => name);
  const list = vi.fn((_, group) => [`${group}-1`]);
  const scoped = custom(PICK, { complete: { item: { scope: ({ matched }) => matched[0].value, list } } });
  const names = liveNames();
  expect(await valuesAt('PICK FROM |', custom(PICK, { complete: { 'group-name': ['b', 'a'] } }))).toEqual(['b', 'a']);
  expect(await valuesAt('PICK FROM a |', custom(PICK, { complete: { item: teams } }))).toEqual([
    'Analysts',
    'Platform',
  ]);
  for (const group of ['a', 'b', 'a'])
    expect(await valuesAt(`PICK FROM ${group} |`, scoped, names)).toEqual([`${group}-1`]);
  expect(list).toHaveBeenCalledTimes(2);
});

test('a faulty completer offers nothing', async () => {
  const fail = () => {
    throw new Error('No such repository.');
  };
  const withItem = (item) => valuesAt('PICK FROM a |', custom(PICK, { complete: { item } }));
  expect(await withItem(fail)).toBe('No such repository.');
  expect(await withItem({ scope: fail, list: () => ['x'] })).toEqual([]);
  expect(await withItem({ scope: () => 1n, list: () => ['x'] })).toEqual([]);
});

test.each([
  [true],
  [null],
  ['soon'],
  [() => 1],
  [{ 'group-name': 'done' }],
  [{ 'group-name': [1] }],
  [{ 'group-name': {} }],
])("an older program's own `complete` is ignored (%#)", async (complete) => {
  expect(await valuesAt('PICK FROM |', custom(PICK, { complete }))).toEqual(['analytics', 'prod', 'staging']);
});
