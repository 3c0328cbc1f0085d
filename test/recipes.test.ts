import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createManagementClient } from '../src/management/index.js';
import { runCli, testSandbox } from './cli/support.js';
import { useDatabase } from './support/database.js';

const database = useDatabase();
const sections = readFileSync('docs/recipes.md', 'utf8').split(/^## /m).slice(1);
const blocksIn = (text) => Array.from(text.matchAll(/^```sql\n(.*?)^```/gms), ([, sql]) => sql);
const column = (rows, name) => rows.map((row) => row[name]);

async function openShell() {
  const { sandbox, env } = await testSandbox({ strict: true, transitionMs: 20 });
  /** The rows of all of a script's results. */
  async function run(input) {
    const { code, stdout, stderr } = await runCli([database.url, '--format', 'jsonl'], { input, env });
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    return stdout.match(/.+/g)?.map((line) => JSON.parse(line)) ?? [];
  }
  return { run, client: createManagementClient({ token: sandbox.token, baseUrl: sandbox.url }) };
}

const CHECKS = {
  async 'See what you have'([groups, running, sleepless], { run }) {
    expect(column(await run(groups), 'Name')).toEqual(['prod', 'staging', 'analytics']);
    expect(column(await run(running), 'Name')).toEqual(['ingest', 'dev', 'reporting']);
    expect(column(await run(sleepless), 'Name')).toEqual(['ingest', 'dev']);
  },

  async 'Suspend everything outside production'([evening, morning], { run, client }) {
    const asleep = async () =>
      column(
        (await client.clusters.list()).filter(({ state }) => state === 'SUSPENDED'),
        'name',
      );
    await run(evening);
    expect(await asleep()).toEqual(['archive', 'dev']);
    await run(morning);
    expect(await asleep()).toEqual(['archive']);
  },

  async 'Cost by team'([script], { run }) {
    const hours = 31 * 24;
    const credits = Object.fromEntries((await run(script)).map(({ Team, Credits }) => [Team, Credits]));
    expect(credits).toEqual({ Platform: 2 * hours, Analysts: hours / 4, 'no owner': hours / 4 });
  },

  async 'Provision a cluster'([script], { run }) {
    const [first, second] = [await run(script), await run(script)];
    expect(first[0].AdminPassword).toMatch(/^.{14,}$/);
    const cluster = {
      ID: first[0].ID,
      Size: 'S-1',
      State: 'ACTIVE',
      AutoSuspendSeconds: 1800,
      FirewallRanges: ['192.0.2.0/24'],
    };
    expect(second.filter((row) => 'Size' in row)).toMatchObject([cluster]);
    const people = await run(`SHOW ACCESS ON CLUSTER checkout WHERE InheritedFrom IS NULL AND Role = 'Reader';
      SHOW TEAM MEMBERS IN TEAM Checkout; SHOW INVITATIONS LIKE 'engineer@%';`);
    expect(people).toMatchObject([{ Name: 'Checkout' }, { Name: 'analyst@example.com' }, { State: 'Pending' }]);
  },

  async 'Move an office to a new address'([swap, open], { run, client }) {
    expect(column(await run(swap), 'Outcome')).toEqual(['OK']);
    expect((await client.workspaceGroups.find('prod')).firewallRanges).toEqual(['203.0.113.8/32']);
    expect(await run(swap)).toEqual([]);
    expect(column(await run(open), 'Name')).toEqual(['dev']);
  },

  async 'Connect to a starter'([script], { run }) {
    expect(await run(script)).toMatchObject([
      { Name: 'app', Password: expect.stringMatching(/^.{14,}$/) },
      { DatabaseName: 'db_playground', Endpoint: expect.stringMatching(/:3333$/) },
    ]);
  },
};

test.each(sections.filter((text) => text.includes('```sql')).map((text) => [text.split('\n')[0], blocksIn(text)]))(
  '%s',
  async (title, blocks) => CHECKS[title](blocks, await openShell()),
);

test('the README opens with a recipe that does what it shows', async () => {
  const [, transcript] = /^```text\n(.*?)^```/ms.exec(readFileSync('README.md', 'utf8'));
  const typed = transcript.match(/(?<=^(fusion\/test| *-)> ).*/gm).join('\n');
  const { env } = await testSandbox();
  const { stdout } = await runCli([database.url, '--format', 'table'], { input: typed, env });
  const tablesIn = (text) => text.match(/^[+|].*/gm);
  expect(tablesIn(stdout)).toEqual(tablesIn(transcript));
});
