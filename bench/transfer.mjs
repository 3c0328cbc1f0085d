// What transfers and large listings cost the client. The sandbox and each measurement run in a process of their own.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const MIB = 2 ** 20;
const FILES_PER_FOLDER = 100;
const role = process.argv[2];

if (role === '--serve') await serve(JSON.parse(process.argv[3]));
else if (role === '--measure') await measure(JSON.parse(process.argv[3]));
else await main(process.argv.includes('--quick'));

async function serve(counts) {
  const { demo, startSandbox } = await import('../dist/src/sandbox.js');
  const sandbox = await startSandbox();
  for (const count of counts) {
    for (let index = 0; index < count; index++) {
      const path = `${count}/folder-${Math.floor(index / FILES_PER_FOLDER)}/file-${index}.csv`;
      sandbox.putFile(demo.groups.staging, path);
    }
  }
  process.once('disconnect', () => sandbox.close());
  process.send({ baseUrl: sandbox.url, token: sandbox.token });
}

async function measure({ api, sql }) {
  const { runFusion } = await import('../dist/src/engine.js');
  // A first command loads the engine and the HTTP client, which are not the cost in question.
  await runFusion("DOWNLOAD STAGE FILE 'README.md' IN prod", api);
  const before = process.memoryUsage.rss();
  const start = performance.now();
  const result = await runFusion(sql, api);
  const seconds = (performance.now() - start) / 1000;
  const addedMib = (process.resourceUsage().maxRSS * 1024 - before) / MIB;
  process.send({ seconds, addedMib, rows: result?.rows.length }, () => process.disconnect());
}

async function start(mode, input) {
  const child = fork(new URL(import.meta.url), [mode, JSON.stringify(input)]);
  const failed = once(child, 'close').then(([code]) => assert.fail(`${mode} ended with status ${code}`));
  const [reply] = await Promise.race([once(child, 'message'), failed]);
  return { child, reply };
}

async function digestOf(path) {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(path)) hash.update(chunk);
  return hash.digest('hex');
}

function* randomBlocks(count) {
  for (let index = 0; index < count; index++) yield randomBytes(MIB);
}

async function main(quick) {
  const sizeMib = quick ? 8 : 1024;
  const counts = quick ? [100, 1000] : [10_000, 100_000];
  const { child: server, reply: api } = await start('--serve', counts);
  const run = async (sql) => (await start('--measure', { api, sql })).reply;
  const folder = await mkdtemp(join(tmpdir(), 'fusion-transfer-'));
  try {
    const listings = [];
    for (const count of counts) {
      const listing = await run(`SHOW STAGE FILES IN staging AT '${count}' RECURSIVE EXTENDED`);
      assert.equal(listing.rows, count + count / FILES_PER_FOLDER);
      listings.push([`SHOW STAGE FILES RECURSIVE EXTENDED, ${count.toLocaleString('en')} files`, listing]);
    }

    const [original, copy] = [join(folder, 'original'), join(folder, 'copy')];
    await writeFile(original, randomBlocks(sizeMib));
    const upload = await run(`UPLOAD FILE TO STAGE 'large' IN staging FROM \`${original}\``);
    const download = await run(`DOWNLOAD STAGE FILE 'large' IN staging TO \`${copy}\``);
    assert.equal(await digestOf(copy), await digestOf(original));

    report([[`Upload of ${sizeMib} MiB`, upload], [`Download of ${sizeMib} MiB`, download], ...listings]);
  } finally {
    server.disconnect();
    await rm(folder, { recursive: true });
  }
}

function report(measurements) {
  console.log('| Statement | Time (s) | Added client memory (MiB, peak RSS) |\n|---|--:|--:|');
  for (const [label, { seconds, addedMib }] of measurements) {
    console.log(`| ${label} | ${seconds.toFixed(2)} | ${addedMib.toFixed(1)} |`);
  }
  const [[, small], [, large]] = measurements.slice(-2);
  const growth = (key) => `${(large[key] / small[key]).toFixed(1)}×`;
  console.log(`| Listing ten times the files | ${growth('seconds')} | ${growth('addedMib')} |`);
}
