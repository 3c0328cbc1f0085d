// The shell in batch mode: time and peak memory as a script or a result grows tenfold. Each run is a fresh process.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { startTestDatabase } from '../dist/src/testing/database.js';

const BIN = fileURLToPath(new URL('../dist/src/bin.js', import.meta.url));
const REPORT_PEAK = `data:text/javascript,import { writeSync } from 'node:fs';
  process.on('exit', () => writeSync(3, String(process.resourceUsage().maxRSS)));`;
const STATEMENT_BYTES = 1000;
const LINE_FEED = 0x0a;

const scale = process.argv.includes('--quick') ? 0.01 : 1;
const count = (number) => number.toLocaleString('en-US');

async function runShell(args) {
  const start = performance.now();
  const child = spawn(process.execPath, ['--import', REPORT_PEAK, BIN, ...args], {
    stdio: ['ignore', 'pipe', 'inherit', 'pipe'],
  });
  let lines = 0;
  let lastChunk = '';
  child.stdout.on('data', (chunk) => {
    for (let at = chunk.indexOf(LINE_FEED); at >= 0; at = chunk.indexOf(LINE_FEED, at + 1)) lines++;
    lastChunk = chunk;
  });
  const [peakKib, [code]] = await Promise.all([text(child.stdio[3]), once(child, 'close')]);
  assert.equal(code, 0);
  return { seconds: (performance.now() - start) / 1000, peakMib: peakKib / 1024, lines, ending: String(lastChunk) };
}

/** The server only counts the statements, so that its storage is not what is measured. */
function* script(statements) {
  const statement = "SET @n = @n + 1, /* a; comment */ @text = 'it''s".padEnd(STATEMENT_BYTES - 3, '; a text');
  yield 'SET @n = 0;\n';
  for (let index = 0; index < statements; index++) yield `${statement}';\n`;
  yield 'SELECT @n AS statements;\n';
}

async function runScript(url, folder, bytes) {
  const file = join(folder, 'script.sql');
  const statements = bytes / STATEMENT_BYTES;
  await writeFile(file, script(statements));
  const run = await runShell([url, '--format', 'tsv', '--file', file]);
  assert.equal(run.ending, `statements\n${statements}\n`);
  return run;
}

async function streamRows(url, format, rows) {
  const sql = `SELECT seq AS id, CONCAT('customer, ', seq) AS name, seq / 7 AS amount,
    TIMESTAMP '2026-01-01 00:00:00' + INTERVAL seq SECOND AS at, REPEAT('x', 60) AS note FROM mysql.seq_1_to_${rows}`;
  const run = await runShell([url, '--format', format, '-e', sql]);
  assert.equal(run.lines, format === 'jsonl' ? rows : rows + 1);
  return run;
}

async function compare(title, smallSize, measure) {
  const sizes = [smallSize * scale, 10 * smallSize * scale];
  const [small, large] = [await measure(sizes[0]), await measure(sizes[1])];
  const figures = (key, digits) =>
    `${small[key].toFixed(digits)} and ${large[key].toFixed(digits)} | ${(large[key] / small[key]).toFixed(1)}×`;
  console.log(`| ${title} | ${sizes.map(count).join(' and ')} | ${figures('seconds', 2)} | ${figures('peakMib', 0)} |`);
}

// The rows come from MariaDB's sequence tables.
const database = await startTestDatabase({ docker: false });
const folder = await mkdtemp(join(tmpdir(), 'fusion-script-'));
try {
  console.log('| Work | Sizes | Time (s) | Ratio | Peak RSS (MiB) | Ratio |\n|---|---|--:|--:|--:|--:|');
  await compare('A script, by bytes', 10_000_000, (bytes) => runScript(database.url, folder, bytes));
  for (const format of ['csv', 'tsv', 'jsonl']) {
    await compare(`A result as ${format}, by rows`, 100_000, (rows) => streamRows(database.url, format, rows));
  }
} finally {
  await rm(folder, { recursive: true });
  await database.close();
}
