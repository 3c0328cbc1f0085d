import { mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli, scratchFolder, startCli, until } from '../cli/support.js';
import { failureOf, openMysql2 } from '../proxy/support.js';
import { useDatabase } from '../support/database.js';

const database = useDatabase();

const SOURCE = `import { defineHandler, FusionError, FusionSQLResult } from 'fusion-sql/engine';
import { fail } from 'library';
/* types */
const faults = {
  throws: (pin) => { throw new Error(\`no \${pin}\\n    at forged (\${import.meta.url}:1:1)\`); },
  mistakes: async (pin) => { await null; return pin.missing.member; },
  calls: () => { fail(); },
  miscounts: () => new FusionSQLResult().addField('A').setRows([['a', 'b']]),
  queries: async (_, context) => { await context.connection.query('SELECT nothing'); },
  refuses: () => { throw new FusionError('FUSION_NOT_FOUND', 'There is none.'); },
};
export default defineHandler({
  grammar: "TRY FAULT name pin;\\nname = '<name>'\\npin = '<pin>'!",
  run: ({ name, pin }, context) => faults[name](pin, context),
});`;
const FILES = { 'my (1).mjs': SOURCE, 'my (1).ts': SOURCE.replace('/* types */', 'interface Unused {\n  a: 1;\n\n}') };
const FAULTS = ['throws', 'mistakes', 'calls', 'miscounts', 'queries'];

function project(name) {
  const folder = realpathSync(scratchFolder({ [name]: FILES[name] }));
  mkdirSync(join(folder, 'node_modules'));
  mkdirSync(join(folder, 'node_modules/library'));
  writeFileSync(join(folder, 'node_modules/library/index.js'), "exports.fail = () => { throw new Error('no'); };");
  const path = join(folder, name);
  const lineOf = (fault) => FILES[name].split('\n').findIndex((line) => line.startsWith(`  ${fault}:`)) + 1;
  return { folder, path, placeOf: (fault) => `${path}:${lineOf(fault)}` };
}

const placesIn = (text) => text.match(/(?<= at )\/.*:\d+(?=:\d+$)/gm);

test.each(Object.keys(FILES))('the shell shows the line of %s at which a handler failed', async (name) => {
  const { path, placeOf } = project(name);
  const statements = [...FAULTS, 'refuses'].map((fault) => `TRY FAULT ${fault} 'hunter22';\n`);
  const input = `${statements.join('')}FOR EACH r IN (SELECT 'calls' AS name) DO TRY FAULT r.name 'hunter22'`;
  const { stderr } = await runCli([database.url, '--handlers', path, '--force'], { input });
  expect(placesIn(stderr), stderr).toEqual([...FAULTS, 'calls'].map(placeOf));
  expect(stderr).not.toContain('hunter22');
});

test("the proxy's log has the line, and its client has no path", async () => {
  const { folder, path, placeOf } = project('my (1).ts');
  const { output } = startCli(['proxy', database.url, '--port', '0', '--handlers', path]);
  await until(() => expect(output.stdout, output.stderr).toMatch(/\n$/));
  const connection = await openMysql2({
    ...database.options,
    port: Number(/-P (\d+)/.exec(output.stdout)[1]),
    user: /-u (\w+)/.exec(output.stdout)[1],
  });
  for (const fault of FAULTS) {
    const { errno, message } = await failureOf(connection.query(`TRY FAULT ${fault} 'hunter22'`));
    const [warnings] = await connection.query('SHOW WARNINGS');
    expect(errno).toBe(30003);
    // That one's own message names the file.
    if (fault !== 'throws') expect(message + JSON.stringify(warnings)).not.toContain(folder);
  }
  await until(() => expect(placesIn(output.stderr), output.stderr).toEqual(FAULTS.map(placeOf)));
  expect(output.stderr).not.toContain('hunter22');
});

test('a file that fails as it loads is named with its line', async () => {
  const source =
    "import { defineHandler } from 'fusion-sql/engine';\ntype A = 1;\n\ndefineHandler({ grammar: 'GO', run() {} });";
  const { stderr } = await runCli(['--handlers', 'a.ts', '-e', 'GO'], { cwd: scratchFolder({ 'a.ts': source }) });
  expect(stderr).toMatch(/must end with ";"\. \(.*a\.ts:4:1\)/);
});
