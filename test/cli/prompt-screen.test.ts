import { beforeAll, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { askServer, KEY, openTerminal, scratchFolder, testSandbox, until } from './support.js';

const database = useDatabase();
const prompt = `fusion/${database.options.database}> `;
const [PLAIN, GREEN, YELLOW, CYAN, GREY, BLUE] = [-1, 2, 3, 6, 8, 12];

beforeAll(() => askServer(database, 'CREATE TABLE orders (id INT); CREATE TABLE order_items (id INT)'));

test('colours follow the lexer, in the session’s SQL mode', async () => {
  const terminal = openTerminal([database.url, '--sandbox']);
  async function expectColours(text, colours) {
    await terminal.waitForPrompt();
    terminal.type(text);
    await terminal.waitForLine(prompt + text);
    expect(Object.fromEntries(Object.keys(colours).map((part) => [part, terminal.colourOf(part)]))).toEqual(colours);
    terminal.type(KEY.ctrl('c'));
    await terminal.waitForLine(prompt);
  }

  const text = `select 42, t.order, "q", 'a\\' from x -- note`;
  await expectColours(text, { select: BLUE, 42: YELLOW, order: PLAIN, '"q"': GREEN, from: GREEN, note: GREEN });
  await terminal.run("SET sql_mode = 'ANSI_QUOTES,NO_BACKSLASH_ESCAPES';");
  await expectColours(text, { '"q"': CYAN, from: BLUE, note: GREY });
  await expectColours('SUSPEND WORKSPACE in-use IN GROUP "g"', { SUSPEND: BLUE, 'in-use': PLAIN, '"g"': GREEN });
  await expectColours("system echo it's from me", { system: BLUE, from: PLAIN });
});

test('choices appear while typing, and Down picks one', async () => {
  const terminal = openTerminal([database.url, '--format', 'csv']);
  await terminal.waitForPrompt();
  terminal.type('SELECT * FROM ord');
  await terminal.waitFor(/FROM ord\norder_items +orders$/);
  terminal.type(`${KEY.down}${KEY.down}\r;\r`);
  await terminal.waitFor(/FROM orders;\nid\n0 rows/);

  await terminal.run('CREATE TABLE ordinals (id INT);');
  terminal.type('DESC ord');
  await terminal.waitFor(/ordinals$/);
  // The list takes no key away: Up is still the history.
  terminal.type(KEY.up);
  await terminal.waitForLine(`${prompt}CREATE TABLE ordinals (id INT);`);
});

test('typing asks for each list once, also when the answer is a failure or never comes', async () => {
  const { sandbox, env } = await testSandbox();
  const terminal = openTerminal([], { env });
  async function typeKeyByKey(text) {
    await terminal.waitForPrompt();
    for (let length = 1; length <= text.length; length++) {
      terminal.type(text[length - 1]);
      await terminal.waitForLine(`fusion> ${text.slice(0, length)}`);
    }
  }
  const requestsFor = (pattern) => sandbox.requests.filter(({ path }) => pattern.test(path)).length;

  for (let round = 0; round < 2; round++) {
    await typeKeyByKey('SHOW WORKSPACES IN GROUP stag');
    await terminal.waitFor(/\nstaging$/);
    terminal.type(KEY.ctrl('c'));
  }
  expect(sandbox.requests).toHaveLength(1);

  sandbox.inject({ path: /secrets/, status: 403, times: Number.POSITIVE_INFINITY });
  sandbox.inject({ path: /files/, hang: true, times: Number.POSITIVE_INFINITY });
  for (const [text, pattern] of [
    ['DROP SECRET ', /secrets/],
    ["RUN JOB USING NOTEBOOK '", /files/],
  ]) {
    await typeKeyByKey(text);
    await until(() => expect(requestsFor(pattern)).toBe(1));
    terminal.type(KEY.ctrl('c'));
    await typeKeyByKey(`${text}more`);
    terminal.type(KEY.ctrl('c'));
  }
  await typeKeyByKey("DROP WORKSPACE GROUP g; CREATE WORKSPACE GROUP g IN REGION 'Eu");
  await terminal.waitFor('Europe West');
  expect([requestsFor(/secrets/), requestsFor(/files/)]).toEqual([1, 1]);
});

test('the history suggests the rest of a line in grey, but no secret, and nothing without colour', async () => {
  const history = "SELECT 'plain';\nSELECT PASSWORD('hunter2');\n";
  const terminal = openTerminal([database.url], { cwd: scratchFolder({ '.fusion_sql_history': history }) });
  await terminal.waitForPrompt();
  terminal.type('SELECT ');
  await terminal.waitFor("SELECT 'plain';");
  expect(terminal.colourOf('plain')).toBe(GREY);
  terminal.type(`${KEY.right}\r`);
  await terminal.waitFor('| plain |');
  expect(await terminal.run('SELECT 1;')).toContain('1 row');
  expect(terminal.raw()).not.toContain('hunter2');

  const cwd = scratchFolder({ '.fusion_sql_history': history });
  const colourless = openTerminal([database.url], { cwd, env: { NO_COLOR: '1' } });
  await colourless.waitForPrompt();
  colourless.type('SELE');
  await colourless.waitFor(/> SELE\nSELECT$/);
  expect(colourless.raw()).not.toMatch(/plain|\p{Cc}\[[\d;]*m/u);
});

test.each([
  ['the cursor at the start', `SELECT '${'a'.repeat(100)}' AS last${KEY.ctrl('a')}`, 'AS last'],
  ['the cursor beyond the new width', `SELECT '${'a'.repeat(40)}',\r'${'東'.repeat(15)}' AS last`, 'AS last'],
  ['a list under it', 'SHOW \t', 'COLLATION'],
])('a resize leaves one prompt, and what was above it, with %s', async (_, keys, shown) => {
  const terminal = openTerminal([database.url, '--format', 'csv'], { cols: 80 });
  await terminal.run('SELECT 1;');
  terminal.type(keys);
  await terminal.waitFor(shown);
  for (const columns of [50, 30, 120]) await terminal.resize(columns);
  terminal.type(KEY.ctrl('c'));
  await terminal.waitForPrompt();
  expect(terminal.text()).toMatch(/\n1\n1 row \(.*\)\n\S+> (SELECT 'a|SHOW)[^>]*(->[^>]*)?\^C\n\S+>$/);
});
