import { createServer } from 'node:net';
import { TLSSocket } from 'node:tls';
import { CAPABILITY, COMMAND } from '../../src/wire/constants.js';
import { decodeLoginRequest, encodeAuthSwitch, encodeGreeting } from '../../src/wire/handshake.js';
import { PacketChannel } from '../../src/wire/packet-channel.js';
import { encodeOk } from '../../src/wire/status-packets.js';
import { listen } from './support.js';

const PLAIN = CAPABILITY.LONG_PASSWORD | CAPABILITY.PROTOCOL_41 | CAPABILITY.SECURE_CONNECTION | CAPABILITY.PLUGIN_AUTH;
const nonce = Buffer.alloc(20, 'n');

/**
 * A MySQL server on loopback that lets anyone in and answers OK to everything. It offers TLS when given `tls`, and
 * with `wantsClearText` asks for the password as SingleStore asks for a JWT.
 */
export async function startWirePeer({ tls = undefined, wantsClearText = false } = {}) {
  const logins = [];
  const statements = [];
  const offered = { capabilities: PLAIN | (tls ? CAPABILITY.SSL : 0), mariadbCapabilities: 0 };

  async function serve(channel) {
    const facts = { version: '5.7.32', connectionId: 1, collation: 45, status: 2, plugin: 'mysql_native_password' };
    await channel.write(encodeGreeting({ ...offered, ...facts, nonce }));
    let request = await channel.read();
    if (request.readUInt32LE() & CAPABILITY.SSL) {
      channel.upgrade((socket) => new TLSSocket(socket, { isServer: true, ...tls }));
      request = await channel.read();
    }
    const { stream } = channel;
    const login = {
      user: decodeLoginRequest(request, offered).user.toString(),
      encrypted: stream instanceof TLSSocket,
      servername: stream.servername || undefined,
      clientName: stream.getPeerCertificate?.()?.subject?.CN,
      password: undefined,
    };
    logins.push(login);
    if (wantsClearText) {
      await channel.write(encodeAuthSwitch({ plugin: 'mysql_clear_password', nonce }));
      login.password = (await channel.read()).toString().slice(0, -1);
    }
    for (;;) {
      await channel.write(encodeOk());
      const command = await channel.read();
      if (command[0] === COMMAND.QUIT) return stream.end();
      statements.push(command.toString('utf8', 1));
    }
  }

  const server = createServer((socket) => serve(new PacketChannel(socket)).catch(() => {}));
  return { ...(await listen(server)), logins, statements };
}
