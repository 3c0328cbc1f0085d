// Parsing: the time of a warm parse, the cost of deciding that SQL is not Fusion's, and growth at ten times the size.
import assert from 'node:assert/strict';
import { claims } from '../dist/src/built-ins/claims.js';
import { ScriptSplitter } from '../dist/src/cli/shell/script/splitter.js';
import { compileGrammar } from '../dist/src/engine/compiler/index.js';
import { compileLike } from '../dist/src/engine/result/like.js';
import { KeyMatcher } from '../dist/src/engine/routing/key-matcher.js';
import { DEFAULT_MODE } from '../dist/src/sql/sql-mode.js';
import { statementsOf } from '../dist/src/sql/statement-splitter.js';
import { duration, median, printRow } from './figures.mjs';

const quick = process.argv.includes('--quick');
const rounds = quick ? 1 : 7;
const sized = (size) => (quick ? Math.ceil(size / 100) : size);
const range = (length, make) => Array.from({ length }, (_, index) => make(index));
const count = (number) => number.toLocaleString('en-US');
/** Text as it arrives from a socket or a file: in one piece, not as the rope that concatenation builds. */
const flat = (text) => Buffer.from(text).toString();

/** The median milliseconds for one call of each job. Rounds are interleaved, and the first only warms up. */
function measure(jobs, calls) {
  const samples = jobs.map(() => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [index, { run, expected }] of jobs.entries()) {
      let result;
      const start = performance.now();
      for (let call = 0; call < calls; call++) result = run();
      if (round > 0) samples[index].push((performance.now() - start) / calls);
      assert.deepEqual(result, expected);
    }
  }
  return samples.map(median);
}

function compare(title, sizes, makeJob, calls = 1) {
  const [small, large] = measure(sizes.map(makeJob), calls);
  const cells = [
    title,
    sizes.map(count).join(' and '),
    duration(small),
    duration(large),
    `${(large / small).toFixed(1)}×`,
  ];
  printRow(...cells);
}

function matcherOf(keyCount) {
  const matcher = new KeyMatcher();
  for (const key of ['SHOW REGIONS', ...range(keyCount - 1, (n) => `SHOW THING${n} LIST`)]) matcher.set(key, true);
  return matcher;
}

function warmParse() {
  const { parse } = compileGrammar(
    'SHOW WORKSPACE GROUPS [ <like> ] [ <where> ] [ <extended> ] [ <order-by> ] [ <limit> ];',
  );
  const sql = "SHOW WORKSPACE GROUPS LIKE 'a%' EXTENDED ORDER BY Name DESC LIMIT 5";
  const expected = {
    like: 'a%',
    where: null,
    extended: true,
    order_by: { by: ['Name'], ascending: [false] },
    limit: 5,
  };
  const [time] = measure([{ run: () => parse(sql), expected }], sized(20_000));
  console.log(`| Warm parse | Time |\n|---|---|\n| \`${sql}\` | ${duration(time)} |\n`);
}

/** The whole decision that a door makes, with the search for a mistyped command that holds a secret. */
function notFusion(opening, bytes) {
  const sql = flat(opening.padEnd(bytes, ' x'));
  return { run: () => claims(sql, 0), expected: false };
}

function noKey(keyCount) {
  const matcher = matcherOf(keyCount);
  const sql = flat('SHOW TYPES');
  return { run: () => matcher.match(sql), expected: undefined };
}

function longList(length) {
  const { parse } = compileGrammar("DROP JOBS ids;\nids = '<id>',...");
  const sql = flat(`DROP JOBS ${range(length, (n) => `'job-${n}'`).join(', ')}`);
  return { run: () => parse(sql).ids.length, expected: length };
}

function longCondition(length) {
  const { parse } = compileGrammar('SHOW JOBS <where>;');
  const sql = flat(`SHOW JOBS WHERE ${range(length, (n) => `Size = ${n}`).join(' OR ')}`);
  return { run: () => parse(sql).where.operands.length, expected: length };
}

function manyOptionals(length) {
  const rules = range(length, (n) => `o${n} = WITH K${n} <integer>`);
  const { parse } = compileGrammar(`SET UP ${range(length, (n) => `[ o${n} ]`).join(' ')};\n${rules.join('\n')}`);
  const sql = flat(`SET UP ${range(length, (n) => `WITH K${length - 1 - n} ${n}`).join(' ')}`);
  return { run: () => parse(sql).o0, expected: length - 1 };
}

/** Every `%a` matches and the `b` does not, which costs a backtracking matcher exponential time. */
function manyWildcards(length) {
  const [pattern, text] = [flat(`${'%a'.repeat(length)}%b%`), flat('a'.repeat(length * 2))];
  return { run: () => compileLike(pattern)(text), expected: false };
}

const SCRIPT_LINE = `${"INSERT INTO t VALUES (1, 'it''s; text', 2.5); /* note */ SHOW REGIONS;".padEnd(99)}\n`;
const regions = matcherOf(1);
const isFusion = (sql, from) => regions.match(sql, from) === true;

function wholeScript(bytes) {
  const sql = flat(SCRIPT_LINE.repeat(bytes / 100));
  return { run: () => [...statementsOf(sql, DEFAULT_MODE, { isFusion })].length, expected: bytes / 50 };
}

function streamed(script, expected) {
  const text = flat(script);
  function run() {
    const splitter = new ScriptSplitter(DEFAULT_MODE, { isFusion });
    let statements = 0;
    for (let at = 0; at < text.length; at += 65_536) {
      splitter.push(text.slice(at, at + 65_536));
      if (at + 65_536 >= text.length) splitter.end();
      while (splitter.take()) statements++;
    }
    return statements;
  }
  return { run, expected };
}

warmParse();
console.log('| Work | Sizes | Smaller | Larger | Ratio |\n|---|---|---|---|---|');
for (const opening of ['SELECT', 'CREATE TABLE']) {
  const sizes = [20, sized(10_000_000)];
  compare(`Not Fusion: ${opening}, by bytes`, sizes, (bytes) => notFusion(opening, bytes), sized(200_000));
}
compare('Not Fusion, by keys', [10, 1000], noKey, sized(200_000));
compare('A list, by items', [10_000, 100_000].map(sized), longList);
compare('A condition, by comparisons', [1000, 10_000].map(sized), longCondition);
compare('Optionals in reverse order', [100, 1000].map(sized), manyOptionals, 20);
compare('A LIKE pattern and its text, by `%`', [15_000, 150_000].map(sized), manyWildcards);
const scriptBytes = [10_000_000, 100_000_000].map(sized);
compare('A mixed script in one text, by bytes', scriptBytes, wholeScript);
compare('A streamed script, by bytes', scriptBytes, (bytes) => streamed(SCRIPT_LINE.repeat(bytes / 100), bytes / 50));
compare('One streamed statement, by bytes', scriptBytes, (bytes) => streamed("(1, 'a;'),".repeat(bytes / 10), 1));
