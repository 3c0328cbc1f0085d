// `npm run bench [-- <topic> [flags]]`. Each topic is a file beside this one.
import { spawnSync } from 'node:child_process';
import { availableParallelism, cpus } from 'node:os';
import { fileURLToPath } from 'node:url';

const TOPICS = [
  'rows',
  'startup',
  'first-command',
  'pipelining',
  'memory',
  'parse',
  'proxy',
  'transfer',
  'script',
  'data-api',
  'with-listings',
  'vectors',
  'functions',
];

const given = process.argv.slice(2);
const topic = given[0] && !given[0].startsWith('-') ? given.shift() : 'rows';
if (topic !== 'all' && !TOPICS.includes(topic)) {
  console.error(`There is no benchmark "${topic}". Choose from: ${TOPICS.join(', ')}, all.`);
  process.exit(2);
}

console.log(`Node ${process.versions.node}, ${availableParallelism()} cores of ${cpus()[0]?.model}`);
for (const name of topic === 'all' ? TOPICS : [topic]) {
  const file = fileURLToPath(new URL(`${name}.mjs`, import.meta.url));
  const { status } = spawnSync(process.execPath, [file, ...given], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}
