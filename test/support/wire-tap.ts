import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { createSecureContext } from 'node:tls';
import { generate } from 'selfsigned';
import { COMMAND } from '../../src/wire/constants.js';
import { logInOverTls } from './tls-login.mjs';

/** Calls `handle` with each whole packet, header included. */
export function onPackets(socket, handle) {
  let pending = Buffer.alloc(0);
  socket.on('data', (chunk) => {
    pending = Buffer.concat([pending, chunk]);
    while (pending.length >= 4 && pending.length >= 4 + pending.readUIntLE(0, 3)) {
      const end = 4 + pending.readUIntLE(0, 3);
      const packet = pending.subarray(0, end);
      pending = pending.subarray(end);
      handle(packet);
    }
  });
}

/** A relay in front of a real server. It notes the bytes of each query, and can add TLS or cut its sockets. */
export async function startTap({ host, port }, { tls = false } = {}) {
  const pems = tls && (await generate([{ name: 'commonName', value: 'localhost' }], { keyType: 'ec' }));
  const sockets = new Set();
  const queries = [];
  const prepared = [];
  let budget = Number.POSITIVE_INFINITY;

  const listener = createServer({ noDelay: true }, async (plain) => {
    const server = connect({ host, port, noDelay: true });
    for (const socket of [plain, server]) {
      sockets.add(socket.on('error', () => {}));
      socket.on('close', () => sockets.delete(socket));
    }
    const client = pems
      ? await logInOverTls(plain, server, createSecureContext({ cert: pems.cert, key: pems.private }))
      : plain;
    onPackets(client, (packet) => {
      if (packet[3] === 0 && packet[4] === COMMAND.QUERY) queries.push(packet.subarray(5));
      if (packet[3] === 0 && packet[4] === COMMAND.STMT_PREPARE) prepared.push(packet.subarray(5));
    });
    client.on('close', () => server.destroy()).pipe(server);
    // With unread bytes, the socket would never hear that the client has closed.
    server.on('close', () => client.unpipe(server).end().resume());
    client.on('drain', () => server.resume());
    server.on('data', (chunk) => {
      // Otherwise an endless result would pile up here, and the client would have to read it all.
      if (!client.write(chunk.subarray(0, budget))) server.pause();
      tap.bytesRelayed += chunk.length;
      budget -= chunk.length;
      if (budget > 0) return;
      budget = Number.POSITIVE_INFINITY;
      server.destroy();
    });
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');

  const tap = {
    options: { host: '127.0.0.1', port: listener.address().port, ...(pems && { ssl: { ca: pems.cert } }) },
    queries,
    prepared,
    bytesRelayed: 0,
    /** The server vanishes after this many more bytes. */
    cutAfter(bytes) {
      budget = bytes;
    },
    openSockets: () => sockets.size,
    async close() {
      for (const socket of sockets) socket.destroy();
      await once(listener.close(), 'close');
    },
  };
  return tap;
}
