// A relay before MariaDB that answers as SingleStore does by its documentation. It refuses the SQL that SingleStore
// rules out, ignores the settings that it ignores, and turns its JSON table into SQL that MariaDB can run.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';
import { codeOf } from '../../src/sql/lexer.js';
import { unquote } from '../../src/sql/quoting.js';
import { COLLATION, COMMAND, STATUS } from '../../src/wire/constants.js';
import { framePackets } from '../../src/wire/framing.js';
import { onPackets } from './wire-tap.js';

const MOST_UNION_BRANCHES = 337;

/** Each is tried on the statement's tokens, joined by spaces, with `'` for a string. */
const REFUSED = {
  'a character set before a literal': /(^| )_(?!binary)\w+ (X )?'/i,
  'a bare COLLATE': /^(?!CREATE|ALTER).*(?<!: > \w+) COLLATE /i,
  'CAST to BINARY without a length': / AS BINARY \)/i,
  'CONVERT … USING': / USING (utf|latin|ucs)/i,
  JSON_TABLE: /\bJSON_TABLE\b/i,
  'a variable that it lacks': /\b(sql_safe_updates|max_join_size)\b/i,
  'JSON_EXTRACT for a number, which reads null as 0': /\bJSON_EXTRACT_(BIGINT|DOUBLE)\b/i,
};

const IGNORED = /^(?:@@(?:SESSION\.)?)?(time_zone|character_set_client|character_set_results) *= *'?([^']*)/i;
const JSON_TABLE =
  /SELECT ((?:UNHEX\()?JSON_EXTRACT_STRING\(table_col, 0\).*?) FROM TABLE\(JSON_TO_ARRAY\(('[^']*(?:''[^']*)*')\)\)/gs;
const JSON_COLUMN = /(UNHEX\()?JSON_EXTRACT_STRING\(table_col, (\d+)\)\)? :> (.+?) AS (`(?:[^`]|``)+`)(?:, |$)/gy;
const CASTS = { BIGINT: 'SIGNED', INT: 'SIGNED', LONGBLOB: 'BINARY' };

function translateTable(list, literal, mode) {
  // As the real one does, it spoils a character that is escaped as a surrogate pair.
  const json = unquote(literal, mode).replace(/\\\\|\\ud[89a-f]../gi, (text) => (text.length > 2 ? '\\ufffd' : text));
  const columns = [...list.matchAll(JSON_COLUMN)];
  if (columns.map(([text]) => text).join('') !== list) throw new Error('an unknown form of JSON table');
  const selected = columns.map(([, isHex, index, type, name]) => {
    const collation = /^LONGTEXT COLLATE ((utf8(?:mb\d)?)_\w+)$/.exec(type);
    const target = collation ? `CHAR CHARACTER SET ${collation[2]} COLLATE ${collation[1]}` : (CASTS[type] ?? type);
    return `CAST(${isHex ? `UNHEX(c${index})` : `c${index}`} AS ${target}) AS ${name}`;
  });
  const cellOf = (cell) => (cell === null ? 'NULL' : `_utf8mb4 X'${Buffer.from(cell).toString('hex')}'`);
  const head = `SELECT ${columns.map((_, index) => `_utf8mb4 'text' AS c${index}`)} FROM DUAL WHERE 0`;
  const rows = JSON.parse(json).map((row) => ` UNION ALL SELECT ${row.map(cellOf)}`);
  return `SELECT ${selected} FROM (${head}${rows.join('')}) AS cells LIMIT 18446744073709551615`;
}

/** An ignored variable still reads as what was asked for, which is the most misleading that it could be. */
function translateSet(sql, asked) {
  const [, charset] = /^SET (?:NAMES|CHARSET|CHARACTER SET) '?(\w+)/i.exec(sql) ?? [];
  if (charset) Object.assign(asked, { character_set_client: charset, character_set_results: charset });
  const kept = (charset ? [] : sql.slice('SET '.length).split(/, */)).filter((assignment) => {
    const [, name, value] = IGNORED.exec(assignment) ?? [];
    if (name) asked[name.toLowerCase()] = value;
    return !name;
  });
  return kept.length > 0 ? `SET ${kept.join()}` : 'DO 0';
}

function translate(sql, session) {
  const words = Array.from(codeOf(sql, session.mode), ({ kind, text }) => (kind === 'string' ? "'" : text));
  const outline = words.join(' ');
  const fault = Object.keys(REFUSED).find((name) => REFUSED[name].test(outline));
  if (fault) throw new Error(fault);
  if (words.filter((word) => /^UNION$/i.test(word)).length >= MOST_UNION_BRANCHES) throw new Error('too long a UNION');
  if (/^SET [^;]*$/i.test(sql)) return translateSet(sql, session.asked);
  const variables = { ...session.asked, memsql_version: '8.9.3', aggregator_id: '1' };
  return sql
    .replace(/^(KILL QUERY \d+) 1$/, '$1')
    .replace(/@@(\w+)/g, (text, name) => (name in variables ? `'${variables[name]}'` : text))
    .replace(JSON_TABLE, (_, list, literal) => translateTable(list, literal, session.mode));
}

/** Names a MySQL version, and offers none of MariaDB's own capabilities. */
function disguise(greeting) {
  const rest = Buffer.from(greeting.subarray(greeting.indexOf(0, 5)));
  rest[14] |= 1;
  rest.fill(0, 28, 32);
  return framePackets([Buffer.concat([Buffer.from('\n5.7.32'), rest])], 0);
}

export async function startSingleStore({ host, port }) {
  const refusals = [];
  const listener = createServer({ noDelay: true }, (client) => {
    const server = connect({ host, port, noDelay: true });
    const session = { asked: {}, mode: { noBackslashEscapes: false } };
    for (const socket of [client, server]) socket.on('error', () => {});
    client.on('close', () => server.destroy());
    server.once('data', (greeting) => {
      client.write(disguise(greeting));
      server.once('data', (ok) => {
        session.mode.noBackslashEscapes = ok[4] === 0 && Boolean(ok.readUInt16LE(7) & STATUS.NO_BACKSLASH_ESCAPES);
      });
      server.pipe(client);
    });

    let isLogin = true;
    onPackets(client, (packet) => {
      if (isLogin) {
        const charset = packet[12] === 8 ? 'latin1' : undefined;
        if (charset) Object.assign(session.asked, { character_set_client: charset, character_set_results: charset });
        packet[12] = COLLATION.UTF8MB4;
        isLogin = false;
      }
      const isSql = packet[3] === 0 && (packet[4] === COMMAND.QUERY || packet[4] === COMMAND.STMT_PREPARE);
      if (!isSql) return void server.write(packet);
      const given = packet.toString('utf8', 5);
      let sql: string;
      try {
        sql = translate(given, session);
      } catch ({ message }) {
        refusals.push(`${message}: ${given.slice(0, 200)}`);
        sql = "SIGNAL SQLSTATE '42000' SET MYSQL_ERRNO = 1064, MESSAGE_TEXT = 'SingleStore refuses this'";
      }
      server.write(
        sql === given ? packet : framePackets([Buffer.concat([packet.subarray(4, 5), Buffer.from(sql)])], 0),
      );
    });
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void listener.close());
  return { host: '127.0.0.1', port: listener.address().port, refusals };
}
