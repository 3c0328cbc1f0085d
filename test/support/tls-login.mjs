import { once } from 'node:events';
import { TLSSocket } from 'node:tls';

const CAPABILITY_SSL = 0x800;

async function read(socket, size) {
  for (;;) {
    const bytes = socket.read(size);
    if (bytes) return bytes;
    await once(socket, 'readable');
  }
}

async function readPacket(socket) {
  const header = await read(socket, 4);
  return Buffer.concat([header, await read(socket, header.readUIntLE(0, 3))]);
}

/** Offers TLS on behalf of a server that has none, and relays the login. */
export async function logInOverTls(client, server, secureContext, editGreeting) {
  const greeting = await readPacket(server);
  const flagsAt = greeting.indexOf(0, 5) + 14;
  greeting.writeUInt16LE(greeting.readUInt16LE(flagsAt) | CAPABILITY_SSL, flagsAt);
  editGreeting?.(greeting);
  client.write(greeting);
  await readPacket(client);
  const secure = new TLSSocket(client, { isServer: true, secureContext }).on('error', () => {});
  const login = await readPacket(secure);
  login.writeUInt16LE(login.readUInt16LE(4) & ~CAPABILITY_SSL, 4);
  login[3]--;
  server.write(login);
  const verdict = await readPacket(server);
  verdict[3]++;
  secure.write(verdict);
  return secure;
}
