// The driver reads into buffers that it uses again. Every result is kept until the end, and only then compared.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import mysql2 from 'mysql2/promise';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createConnection } from '../../src/promise.js';
import { TYPE } from '../../src/wire/constants.js';
import { fuzzOptions } from '../support/fuzz.js';
import { expectSameRows, streamRows } from '../support/same-rows.js';
import { cutAt, resultSet, scriptedPeer, textRow } from '../support/scripted-peer.js';
import { startTap } from '../support/wire-tap.js';

const COLUMNS = {
  text: { name: 'cell', type: TYPE.BLOB, characterSet: 45 },
  bytes: { name: 'cell', type: TYPE.BLOB },
};
const ID = { name: 'id', table: 't', type: TYPE.LONG };

const size = fc.oneof(
  { weight: 20, arbitrary: fc.nat(300) },
  { weight: 8, arbitrary: fc.nat(20_000) },
  fc.integer({ min: 65_520, max: 65_540 }),
  fc.nat(200_000),
);
const reply = fc.record({
  kind: fc.constantFrom('text', 'bytes'),
  sizes: fc.array(size, { maxLength: 40, size: 'max' }),
  cuts: fc.array(fc.nat(), { maxLength: 8 }),
  way: fc.constantFrom('query', 'query', 'stream', 'arrow', 'typeCast'),
});

const cellsOf = (sizes, salt) => sizes.map((length, index) => Buffer.alloc(length, `${salt}.${index}/`));

/** A statement is the JSON of the reply that it is to get. */
async function startServer() {
  const listener = createServer({ noDelay: true }, async (socket) => {
    let cuts = [];
    const respond = (sql) => {
      const wanted = JSON.parse(sql);
      cuts = wanted.cuts;
      const rows = cellsOf(wanted.sizes, wanted.salt).map((cell, id) => textRow([String(id), cell]));
      return resultSet([ID, COLUMNS[wanted.kind]], rows);
    };
    const peer = scriptedPeer(respond, (bytes) => cutAt(bytes, cuts)).stream();
    socket.on('error', () => {}).pipe(peer);
    peer.on('data', async (chunk) => {
      socket.write(chunk);
      peer.pause();
      await nextTurn();
      peer.resume();
    });
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void listener.close());
  return { host: '127.0.0.1', port: listener.address().port };
}

async function open(connect, options) {
  const connection = await connect(options);
  onTestFinished(() => connection.destroy());
  return connection;
}

const READERS = {
  query: async (connection, sql) => (await connection.query(sql))[0],
  stream: (connection, sql) => streamRows(connection, 'query', sql),
  arrow: async (connection, sql) => (await connection.query({ sql, resultsType: 'arrow' }))[0],
  typeCast: async (connection, sql) => (await connection.query({ sql, typeCast: (field) => field.buffer() }))[0],
};

const asRows = (result) =>
  Array.isArray(result)
    ? result
    : [...result].map(({ id, cell }) => ({ id, cell: typeof cell === 'string' ? cell : Buffer.from(cell) }));

test.each([false, true])('no cell changes after a later read, on any connection (TLS: %s)', async (tls) => {
  const server = await startServer();
  const tap = tls && (await startTap(server, { tls }));
  if (tap) onTestFinished(tap.close);
  const options = tap ? tap.options : server;
  const ours = [await open(createConnection, options), await open(createConnection, options)];
  const theirs = await open(mysql2.createConnection, server);
  const pushes = vi.spyOn(ours[0].connection.stream, 'push');
  let salt = 0;

  const property = fc.asyncProperty(fc.array(reply, { minLength: 3, maxLength: 6 }), async (replies) => {
    const texts = replies.map((wanted) => JSON.stringify({ ...wanted, salt: salt++ }));
    const results = await Promise.all(replies.map(({ way }, index) => READERS[way](ours[index % 2], texts[index])));
    for (const [index, { way }] of replies.entries()) {
      const expected = await READERS[way === 'typeCast' ? way : 'query'](theirs, texts[index]);
      expectSameRows(asRows(results[index]), expected);
      const cells = way === 'arrow' ? [] : results[index].map(({ cell }) => cell).filter(Buffer.isBuffer);
      for (const { buffer, length } of cells) expect(buffer.byteLength).toBeLessThanOrEqual(length + 65_536);
    }
  });
  await fc.assert(property, fuzzOptions(40));
  // Node's own way of reading was not used.
  expect(pushes).not.toHaveBeenCalled();
});
