// The commands that cost the most for their size. Each has its outcome: 'ok' or an error's code. The tests send them too.
import { defineHandler, defineListing, registry } from '../dist/src/engine.js';

const LONGEST = 4 * 2 ** 20 - 200;
const LIMIT = 'FUSION_LIMIT_EXCEEDED';
const SYNTAX = 'FUSION_SYNTAX_ERROR';

const joined = (length, make, separator) => Array.from({ length }, (_, n) => make(n)).join(separator);
const filled = (piece) => piece.repeat(LONGEST / piece.length);
const id = (n) => `5a4d0601-0000-4000-8000-${String(n).padStart(12, '0')}`;
const terms = (length, make) => `SHOW SAMPLES WHERE ${joined(length, make, ' OR ')}`;
const ids = (length) => joined(length, (n) => `'${id(n)}'`, ', ');
const members = (length) => `{${joined(length, (n) => `"key${n}": "${'v'.repeat(20)}"`, ', ')}}`;

/** The built-in commands, a listing of 2,000 rows, and a command that keeps its value for a while as a request would. */
export function sampleRegistry() {
  const samples = Array.from({ length: 2000 }, (_, n) => n);
  return registry
    .copy()
    .register(
      defineListing({
        grammar: 'SHOW SAMPLES [ <like> ] [ <where> ] [ <order-by> ];',
        list: () => samples,
        columns: { Name: (n) => `sample-${n}`, ID: id, Size: ['INTEGER', (n) => n] },
      }),
    )
    .register(
      defineHandler({
        grammar: "KEEP kept [ pause ];\nkept = { <json> | '<text>',... }\npause = FOR <integer>",
        run: async (params) => {
          await new Promise((resolve) => setTimeout(resolve, params.pause ?? 0));
          if (params.kept === undefined) throw new Error('The value is gone.');
        },
      }),
    );
}

/** Rows of a title, an outcome and a function that gives the text, or the text and the values to execute it with. */
export const HARD_STATEMENTS = [
  ['10,000 IDs after IN', 'ok', () => `SHOW SAMPLES WHERE ID IN (${ids(10_000)})`],
  [
    '10,000 bound IDs',
    'ok',
    () => [`SHOW SAMPLES WHERE ID IN (${Array(10_000).fill('?')})`, Array(10_000).fill(id(7))],
  ],
  ['5,000 equalities', 'ok', () => terms(5000, (n) => `ID = '${id(n)}'`)],
  ['1,000 inequalities', 'ok', () => terms(1000, (n) => `Size < -${n}`)],
  ['200 patterns', 'ok', () => terms(200, (n) => `Name LIKE '%other-${n}%'`)],
  ['4 MiB of OR', LIMIT, () => `SHOW SAMPLES WHERE ${filled('Size = 1 OR ')}Size = 1`],
  ['4 MiB after IN', LIMIT, () => `SHOW SAMPLES WHERE Size IN (${filled('1,')}1)`],
  ['4 MiB of list items', LIMIT, () => `KEEP ${filled('a,')}a`],
  ['4 MiB of sort keys', LIMIT, () => `SHOW SAMPLES ORDER BY ${filled('ID,')}ID`],
  ['4 MiB of parentheses', LIMIT, () => `SHOW SAMPLES WHERE ${filled('(')}`],
  ['50,000 sort keys', 'ok', () => `SHOW SAMPLES ORDER BY ${'ID,'.repeat(50_000)}ID`],
  ['200,000 list items', 'ok', () => `KEEP ${'a,'.repeat(200_000)}a`],
  ['a mistake after 200,000 list items', SYNTAX, () => `KEEP ${'a,'.repeat(200_000)}!`],
  ['a mistake after 10,000 terms', SYNTAX, () => `${terms(10_000, (n) => `Size = ${n}`)} OR`],
  ['a mistake after 4 MiB of comments', SYNTAX, () => `SHOW SAMPLES WHERE Size ${filled('/**/')} !`],
  ['a quote that is never closed', SYNTAX, () => `SHOW SAMPLES WHERE ((((Name = '${filled('x')}`],
  ['10,000 inequalities', LIMIT, () => terms(10_000, (n) => `Size < -${n}`)],
  ['10,000 patterns', LIMIT, () => terms(10_000, (n) => `ID LIKE '%0_0_0_0_x${n}%'`)],
  ['a pattern longer than every name', 'ok', () => `SHOW SAMPLES LIKE '${filled('%a')}'`],
  ['a pattern of 4 million wildcards', LIMIT, () => `SHOW SAMPLES LIKE '${filled('%')}'`],
  ['4 MiB of patterns', LIMIT, () => terms(40, () => `ID NOT LIKE '${'%'.repeat(99_000)}'`)],
  [
    'a long text against a long pattern',
    LIMIT,
    () => terms(1, () => `'${'a'.repeat(2e6)}' LIKE '%${'a_'.repeat(9000)}b%'`),
  ],
  ['two long texts on each row', LIMIT, () => terms(1, () => `'${'a'.repeat(2e6)}' < '${'a'.repeat(2e6)}'`)],
  [
    'conditions that double at each level',
    LIMIT,
    () => terms(1, () => `${'('.repeat(40)}Size${' IN (2, 3))'.repeat(40)}`),
  ],
  ['a text of 4 MiB', 'ok', () => `KEEP '${filled('x')}'`],
  ['a text of 4 MiB in a condition', 'ok', () => terms(1, () => `Name = '${filled('я')}'`)],
  ['a text whose upper case is longer', LIMIT, () => terms(1, () => `Name = '${filled('ß')}'`)],
  ['a remote path of 4 MiB', LIMIT, () => `SHOW PERSONAL FILES AT '${filled('x/')}'`],
  ['2 million escapes', 'ok', () => `KEEP '${filled('\\n')}'`],
  ['2 million bound quotes', 'ok', () => ['KEEP ?', ["'".repeat(2e6)]]],
  ['16 MB of bound quotes', LIMIT, () => ['KEEP ?', ["'".repeat(16e6)]]],
  ['16 MB of bound quotes as bytes', LIMIT, () => ['KEEP ?', [Buffer.alloc(16e6, "'")]]],
  ['2 million placeholders', LIMIT, () => [`KEEP ${filled('?,')}?`, []]],
  ['65,535 placeholders', 'ok', () => [`KEEP ${Array(65_535).fill('?')}`, Array(65_535).fill('a')]],
  ['3 MB of JSON', 'ok', () => `KEEP ${members(90_000)}`],
  ['a mistake after 3 MB of JSON', SYNTAX, () => `KEEP ${members(90_000)} !`],
  ['2 million numbers in JSON', 'ok', () => `KEEP {"a": [${filled('1,')}1]}`],
  ['a million objects in JSON', LIMIT, () => `KEEP {"a": [${filled('{},')}1]}`],
];

/** Gives 'ok' or the error's number. */
export async function outcomeOf(connection, statement) {
  try {
    await (Array.isArray(statement) ? connection.execute(...statement) : connection.query(statement));
    return 'ok';
  } catch (error) {
    return error.errno ?? error.code;
  } finally {
    if (Array.isArray(statement)) connection.unprepare(statement[0]);
  }
}
