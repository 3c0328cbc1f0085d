// A relay that passes each distinct command to the server once, and from then on answers it with the recorded bytes.
import { connect, createServer } from 'node:net';
import { createSecureContext } from 'node:tls';
import { selfSigned } from '../../dist/src/proxy/client/self-signed.js';
import { logInOverTls } from '../../test/support/tls-login.mjs';

const [host, port] = process.argv.slice(2);
const VECTOR_1536_F32 = Buffer.from('020006000001', 'hex');

/** Adds SingleStore's extension to the definition of the only column. */
function markAsVector(reply) {
  const start = 4 + reply.readUIntLE(0, 3);
  const end = start + 4 + reply.readUIntLE(start, 3);
  if (reply[end - 13] !== 12) throw new Error('The reply has no column definition where one is expected.');
  const marked = Buffer.concat([reply.subarray(0, end), VECTOR_1536_F32, reply.subarray(end)]);
  marked.writeUIntLE(end - start - 4 + VECTOR_1536_F32.length, start, 3);
  marked[end - 13] += VECTOR_1536_F32.length;
  return marked;
}

/** SingleStore offers none of MariaDB's own capabilities. */
function hideMariadbCapabilities(greeting) {
  greeting.writeUInt32LE(0, greeting.indexOf(0, 5) + 28);
}

async function relay(socket, { asSingleStore, hasVectors, secureContext }) {
  const server = connect({ host, port, noDelay: true });
  const editGreeting = asSingleStore ? hideMariadbCapabilities : () => {};
  const client = secureContext ? await logInOverTls(socket, server, secureContext, editGreeting) : socket;
  const recordings = new Map();
  let recording = { chunks: [] };
  if (!secureContext) server.once('data', editGreeting);
  server.on('data', (chunk) => {
    recording.chunks.push(chunk);
    client.write(chunk);
  });
  client.on('data', (command) => {
    const key = command.toString('latin1');
    const known = recordings.get(key);
    if (known) {
      known.reply ??= (hasVectors ? markAsVector : (reply) => reply)(Buffer.concat(known.chunks.splice(0)));
      client.write(known.reply);
    } else {
      recording = { chunks: [] };
      recordings.set(key, recording);
      server.write(command);
    }
  });
  for (const [socket, other] of [
    [client, server],
    [server, client],
  ]) {
    socket.on('error', () => {}).on('close', () => other.destroy());
  }
}

const listen = (options) =>
  new Promise((resolve) => {
    const listener = createServer({ noDelay: true }, (client) => relay(client, options));
    listener.listen(0, '127.0.0.1', () => resolve(listener.address().port));
  });

const listenEachWay = async (secureContext) => ({
  plain: await listen({ secureContext }),
  singleStore: await listen({ secureContext, asSingleStore: true }),
  vectors: await listen({ secureContext, asSingleStore: true, hasVectors: true }),
});

process.send({ tcp: await listenEachWay(), tls: await listenEachWay(createSecureContext(selfSigned())) });
process.on('disconnect', () => process.exit());
