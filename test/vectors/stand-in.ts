// A relay that lets MariaDB run the store's SQL. It rewrites SingleStore's own syntax, but never the inside of a string.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import mysql2 from 'mysql2/promise';
import { COMMAND } from '../../src/wire/constants.js';
import { framePackets } from '../../src/wire/framing.js';
import { onPackets } from '../support/wire-tap.js';

const TEXT = 'LONGTEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_nopad_bin';

const overElements = (term, total) => `(a LONGBLOB, b LONGBLOB) RETURNS DOUBLE DETERMINISTIC BEGIN
  DECLARE total DOUBLE DEFAULT 0;
  IF LENGTH(a) <> LENGTH(b) THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'The dimensions differ'; END IF;
  FOR i IN 0 .. LENGTH(a) / 4 - 1 DO SET total = total + ${term}; END FOR;
  RETURN ${total};
END`;

const FUNCTIONS = [
  `F32_AT(packed LONGBLOB, i INT) RETURNS DOUBLE DETERMINISTIC BEGIN
    DECLARE bits BIGINT DEFAULT CONV(HEX(REVERSE(SUBSTRING(packed, i * 4 + 1, 4))), 16, 10);
    DECLARE exponent INT DEFAULT bits >> 23 & 255;
    RETURN IF(bits >> 31, -1, 1) * POW(2, GREATEST(exponent, 1) - 150) * ((bits & 8388607) + IF(exponent, 8388608, 0));
  END`,
  `DOT_PRODUCT${overElements('F32_AT(a, i) * F32_AT(b, i)', 'total')}`,
  `EUCLIDEAN_DISTANCE${overElements('POW(F32_AT(a, i) - F32_AT(b, i), 2)', 'SQRT(total)')}`,
  // By position, since a key need not be a valid path.
  `JSON_EXTRACT_JSON(doc ${TEXT}, name ${TEXT}) RETURNS ${TEXT} DETERMINISTIC BEGIN
    FOR i IN 0 .. IFNULL(JSON_LENGTH(doc), 0) - 1 DO
      IF name = JSON_VALUE(JSON_KEYS(doc), CONCAT('$[', i, ']')) THEN
        RETURN JSON_EXTRACT(JSON_EXTRACT(doc, '$.*'), CONCAT('$[', i, ']'));
      END IF;
    END FOR;
    RETURN NULL;
  END`,
  `JSON_GET_TYPE(item ${TEXT}) RETURNS ${TEXT} DETERMINISTIC
    RETURN REPLACE(LOWER(JSON_TYPE(item)), 'integer', 'double')`,
  // As in SingleStore, whatever is not a number counts as 0.
  `JSON_EXTRACT_DOUBLE(doc ${TEXT}, name ${TEXT}) RETURNS DOUBLE DETERMINISTIC BEGIN
    DECLARE item ${TEXT} DEFAULT JSON_EXTRACT_JSON(doc, name);
    RETURN IF(item IS NULL OR JSON_GET_TYPE(item) = 'double', item, 0);
  END`,
  `JSON_MATCH_ANY_EXISTS(doc ${TEXT}, name ${TEXT}) RETURNS BOOL DETERMINISTIC
    RETURN IF(doc IS NULL, NULL, JSON_EXTRACT_JSON(doc, name) IS NOT NULL)`,
  `SAME_JSON(a ${TEXT}, b ${TEXT}) RETURNS BOOL DETERMINISTIC RETURN CASE
    WHEN JSON_GET_TYPE(a) <> JSON_GET_TYPE(b) THEN FALSE
    WHEN JSON_GET_TYPE(a) = 'double' THEN a + 0e0 = b + 0e0
    ELSE HEX(JSON_UNQUOTE(a)) = HEX(JSON_UNQUOTE(b)) END`,
  `MATCHES_ONE_OF(list ${TEXT}, doc ${TEXT}, name ${TEXT}) RETURNS BOOL DETERMINISTIC BEGIN
    DECLARE items ${TEXT} DEFAULT JSON_EXTRACT_JSON(doc, name);
    IF items IS NULL THEN RETURN FALSE; END IF;
    IF JSON_TYPE(items) <> 'ARRAY' THEN SET items = CONCAT('[', items, ']'); END IF;
    FOR i IN 0 .. JSON_LENGTH(items) - 1 DO FOR j IN 0 .. JSON_LENGTH(list) - 1 DO
      IF SAME_JSON(JSON_EXTRACT(items, CONCAT('$[', i, ']')), JSON_EXTRACT(list, CONCAT('$[', j, ']'))) THEN RETURN TRUE; END IF;
    END FOR; END FOR;
    RETURN FALSE;
  END`,
  // Counts the text's words that the search has. It refuses a search that Lucene would read as more than words.
  String.raw`TEXT_SCORE(content ${TEXT}, search ${TEXT}) RETURNS DOUBLE DETERMINISTIC BEGIN
    DECLARE words ${TEXT} DEFAULT REGEXP_REPLACE(SUBSTRING(search, 10, CHAR_LENGTH(search) - 10), '\\\\.', '.');
    IF search NOT LIKE 'content:(_%)' OR words REGEXP '[-+&|!(){}\\[\\]^"~*?:\\\\/]|(^| )(AND|OR|NOT)( |$)' THEN
      SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'The search has an operator';
    END IF;
    SET words = REPLACE(TRIM(REGEXP_REPLACE(LOWER(words), '\\W+', ' ')), ' ', '|');
    IF words = '' OR content IS NULL THEN RETURN 0; END IF;
    RETURN CHAR_LENGTH(REGEXP_REPLACE(LOWER(content), CONCAT('\\b(', words, ')\\b'), '\\1.')) - CHAR_LENGTH(content);
  END`,
];

/** In these, `#1` stands for a string. */
const REWRITES = [
  [/ :> VECTOR\(\d+, F32\)/g, ''],
  [/(\w+) VECTOR\((\d+), F32\) NOT NULL/g, '$1 LONGBLOB NOT NULL CHECK (LENGTH($1) = 4 * $2)'],
  // An ordinary index, so that adding and dropping it succeed and fail as they should.
  [/VECTOR INDEX (\w+) \((\w+)\) INDEX_OPTIONS (#\d+)/g, 'INDEX $1 ($2(4)) COMMENT $3'],
  [/(?<=ORDER BY score )(USE INDEX \(\)|SEARCH_OPTIONS #\d+) (?=ASC|DESC)/g, ''],
  [/^OPTIMIZE TABLE \w+ FLUSH$/g, 'DO 0'],
  [/, FULLTEXT USING VERSION 2 \w+ \(content\)/g, ''],
  [/MATCH \(TABLE \w+\) AGAINST \(/g, 'TEXT_SCORE(content, '],
  [/JSON_MATCH_ANY\(MATCH_PARAM_STRING_STRICT\(\) = (#\d+)/g, 'MATCHES_ONE_OF(JSON_ARRAY($1)'],
  [/JSON_MATCH_ANY\(MATCH_PARAM_DOUBLE_STRICT\(\) = ([-+.\de]+)/g, "MATCHES_ONE_OF('[$1]'"],
  [/JSON_MATCH_ANY\(MATCH_PARAM_BOOL_STRICT\(\) = (true|false)/g, "MATCHES_ONE_OF('[$1]'"],
  [/JSON_MATCH_ANY\(JSON_ARRAY_CONTAINS_JSON\((#\d+), MATCH_PARAM_JSON\(\)\)/g, 'MATCHES_ONE_OF($1'],
];

function forMariaDb(sql) {
  const strings = [];
  const code = sql.replace(/(?:'[^']*')+/g, (text) => `#${strings.push(text) - 1}`);
  const rewritten = REWRITES.reduce((text, [pattern, standIn]) => text.replace(pattern, standIn), code);
  return rewritten.replace(/#(\d+)/g, (_, at) => strings[at]);
}

/** `url` names a database, which gets the stored functions. */
export async function startStandIn(url) {
  const admin = await mysql2.createConnection(url);
  for (const definition of FUNCTIONS) await admin.query(`CREATE OR REPLACE FUNCTION ${definition}`);
  await admin.end();

  const { hostname, port } = new URL(url);
  const sockets = new Set();
  const listener = createServer({ noDelay: true }, (client) => {
    const server = connect({ host: hostname, port: Number(port), noDelay: true });
    for (const socket of [client, server]) sockets.add(socket.on('error', () => {}));
    client.on('close', () => server.destroy());
    server.pipe(client);
    onPackets(client, async (packet) => {
      if (packet[3] !== 0 || packet[4] !== COMMAND.QUERY) return server.write(packet);
      const sql = packet.toString('utf8', 5);
      standIn.queries.push(sql);
      const chosen = (await standIn.intercept?.(sql, client)) ?? sql;
      server.write(framePackets([Buffer.concat([packet.subarray(4, 5), Buffer.from(forMariaDb(chosen))])], 0));
    });
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');

  const standIn = {
    url: Object.assign(new URL(url), { hostname: '127.0.0.1', port: listener.address().port }).href,
    /** As the client sent them. */
    queries: [],
    /** May give another statement to run. It also gets the client's socket. */
    intercept: undefined,
    async close() {
      for (const socket of sockets) socket.destroy();
      await once(listener.close(), 'close');
    },
  };
  return standIn;
}
