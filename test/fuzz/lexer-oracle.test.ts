// MariaDB splits each script itself. Ours must give the same results, sent in the pieces that we cut.
import fc from 'fast-check';
import mysql2 from 'mysql2';
import { expect, onTestFinished, test } from 'vitest';
import { partsOf } from '../../src/engine/routing/script.js';
import { doubleBytesOf, resolveAmbiguity } from '../../src/sql/sql-mode.js';
import { StatementSplitter } from '../../src/sql/statement-splitter.js';
import { skipInert } from '../../src/sql/text.js';
import { STATUS } from '../../src/wire/constants.js';
import { useDatabase } from '../support/database.js';
import { fuzzOptions } from '../support/fuzz.js';

const database = useDatabase();

const MODES = ['', 'NO_BACKSLASH_ESCAPES', 'ANSI_QUOTES', 'ANSI,NO_BACKSLASH_ESCAPES', 'MSSQL'];
/** A statement that the server accepts plays the command, so that the server can say where it is one. */
const COMMAND = "SELECT 'command'";
const NEXT = [`; ${COMMAND}; SELECT 1`, '; SELECT 2'];
const claims = (sql, from) => sql.startsWith(`${COMMAND};`, skipInert(sql, from));

const TRAPS = [...'\\\'"`[]#;\n a', '\\\\', "''", '""', "\\'", '\\"', '-- ', '/*', '*/', '/*!', '$$', ...NEXT];

function scripts(traps) {
  const noise = fc.array(fc.constantFrom(...traps), { maxLength: 3 }).map((parts) => parts.join(''));
  const around = (inside, ...pairs) =>
    fc.tuple(fc.constantFrom(...pairs), inside).map(([[a, b], text]) => a + text + b);
  const quoted = around(noise, [", '", "'"], [', 1 AS "a', '"'], [', 1 AS `a', '`'], [', 1 AS [a', ']']);
  const comment = around(noise, [' /*', '*/'], [' -- ', '\n'], [' --\x01', '\n'], [' #', '\n'], [' /*+', '*/']);
  const marks = ['!', '!50000', '!50700', '!999999', 'M!', 'M!100000', 'M!999999'].map((mark) => [
    ` /*${mark} `,
    ' */',
  ]);
  const piece = fc.oneof(
    { weight: 4, arbitrary: quoted },
    { weight: 3, arbitrary: comment },
    { weight: 3, arbitrary: around(fc.oneof(quoted, comment, noise), ...marks) },
    { weight: 3, arbitrary: fc.constantFrom(...NEXT, ', 1--1', ', 1 AS $$') },
    { weight: 1, arbitrary: fc.constantFrom(...MODES).map((mode) => `; SET sql_mode = '${mode}'; SELECT 3`) },
  );
  return fc.array(piece, { minLength: 1, maxLength: 5 }).map((pieces) => `SELECT 0${pieces.join('')}${NEXT[0]}`);
}

/** A session that sends a string's characters as bytes, and lists each statement's rows until the first error. */
function session(multipleStatements, charset) {
  const connection = mysql2.createConnection({ ...database.options, multipleStatements, rowsAsArray: true });
  onTestFinished(() => connection.destroy());
  const send = (sql, results = []) =>
    new Promise((resolve) => {
      connection.config.charsetNumber = mysql2.Charsets.BINARY;
      connection
        .query({ sql, typeCast: (field) => field.buffer()?.toString('latin1') })
        .on('result', (row) => Array.isArray(row) && results.push(row))
        .on('error', ({ message }) => results.push(/near ';/.test(message) ? 'empty statement' : 'error'))
        .on('end', () => resolve(results));
    });
  return {
    send,
    reset: (mode) => send(`SET NAMES ${charset}, sql_mode = '${mode}'`),
    known: () => ({
      noBackslashEscapes: Boolean(connection.serverStatus & STATUS.NO_BACKSLASH_ESCAPES),
      doubleBytes: doubleBytesOf(charset),
    }),
    ask: async (sql) => (await send(sql))[0][0],
  };
}

async function byStatement(script, single) {
  const results = [];
  const splitter = new StatementSplitter(single.known(), { findsAmbiguity: true });
  // In lines, as the shell reads it.
  const lines = script.split(/(?<=\n)/);
  while (results.at(-1) !== 'error') {
    const statement = splitter.take();
    if (statement) {
      await single.send(statement.sql, results);
      splitter.mode = single.known();
    } else if (splitter.ambiguity)
      splitter.mode = await resolveAmbiguity(splitter.ambiguity, splitter.mode, single.ask);
    else if (lines.length > 0) {
      splitter.push(lines.shift());
      if (lines.length === 0) splitter.end();
    } else return splitter.open ? [...results, 'error'] : results;
  }
  return results;
}

async function byPart(script, multiple) {
  const results = [];
  for await (const { start, end, claimed } of partsOf(script, claims, multiple)) {
    if (claimed) results.push(['command']);
    else results.push(...(await multiple.send(script.slice(start, end))).map(markMissedCommand));
    if (results.at(-1) === 'error') break;
  }
  return results;
}

const markMissedCommand = (row) => (row[0] === 'command' ? 'missed' : row);

test.each([
  ...MODES.map((mode) => [mode, 'latin1', TRAPS]),
  ['', 'gbk', [...TRAPS, '\x81\\', '\x81`', '\\\x81', '\x81\x81']],
  ['MSSQL', 'sjis', [...TRAPS, '\x81\\', '\x83`', '\x83]', '\xa1']],
])('scripts in the mode "%s" and in %s split where the server splits them', async (mode, charset, traps) => {
  const [oracle, multiple, single] = [true, true, false].map((allowsScripts) => session(allowsScripts, charset));
  const options = fuzzOptions(400);
  let valid = 0;
  const property = fc.asyncProperty(scripts(traps), async (script) => {
    // The server takes a `;` at the end of a comment that is code only if nothing follows.
    fc.pre(!/;\s*\*\//.test(script));
    await Promise.all([oracle, multiple, single].map(({ reset }) => reset(mode)));
    const expected = await oracle.send(script);
    // The server refuses an empty statement, where we skip it.
    fc.pre(expected.at(-1) !== 'empty statement');
    if (expected.at(-1) !== 'error') valid++;
    expect(await byPart(script, multiple)).toEqual(expected);
    expect(await byStatement(script, single)).toEqual(expected);
  });
  await fc.assert(property, options);
  expect(valid).toBeGreaterThan(options.numRuns / 5);
});
