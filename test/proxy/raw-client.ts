// A client for what no driver lets a test choose: capabilities, plugins, cursors and broken packets.
import { once } from 'node:events';
import { connect } from 'node:net';
import { onTestFinished } from 'vitest';
import { scramble } from '../../src/proxy/protocol/passwords.js';
import { ByteReader } from '../../src/wire/byte-reader.js';
import { ByteWriter } from '../../src/wire/byte-writer.js';
import { CAPABILITY, COMMAND, MARKER } from '../../src/wire/constants.js';
import { framePackets } from '../../src/wire/framing.js';
import { decodeAuthSwitch, decodeGreeting, encodeLoginRequest, NATIVE_PASSWORD } from '../../src/wire/handshake.js';
import { PacketChannel } from '../../src/wire/packet-channel.js';
import { decodeError } from '../../src/wire/status-packets.js';

export const BASIC =
  CAPABILITY.PROTOCOL_41 |
  CAPABILITY.SECURE_CONNECTION |
  CAPABILITY.PLUGIN_AUTH |
  CAPABILITY.CONNECT_WITH_DB |
  CAPABILITY.TRANSACTIONS |
  CAPABILITY.MULTI_STATEMENTS |
  CAPABILITY.MULTI_RESULTS |
  CAPABILITY.PS_MULTI_RESULTS;

export const command = (code, argument: string | Buffer = '') =>
  new ByteWriter().uint(code, 1).bytes(argument).toBuffer();
export const query = (sql) => command(COMMAND.QUERY, sql);
export const statementCommand = (code, id) => new ByteWriter().uint(code, 1).uint(id, 4);
export const execute = (id, flags = 0) => statementCommand(COMMAND.STMT_EXECUTE, id).uint(flags, 1).uint(1, 4);

const MARK = 'end of the replies';

export class RawClient {
  static async open({ host, port }) {
    const socket = connect({ host, port, noDelay: true });
    onTestFinished(() => void socket.destroy());
    const client = new RawClient(socket);
    client.greeting = decodeGreeting(await client.channel.read());
    return client;
  }

  static async loggedIn(target, changes = {}) {
    const client = await RawClient.open(target);
    const reply = await client.logIn(target, changes);
    if (reply[0] !== MARKER.OK) throw new Error(decodeError(reply).message);
    return client;
  }

  constructor(socket) {
    this.socket = socket;
    this.channel = new PacketChannel(socket);
    this.closed = new Promise((resolve) => socket.once('close', resolve));
    this.switches = [];
  }

  loginRequest({ user, password }, { plugin = NATIVE_PASSWORD, database = '', ...changes } = {}) {
    return encodeLoginRequest({
      capabilities: BASIC,
      mariadbCapabilities: 0,
      collation: 45,
      user: Buffer.from(user),
      authResponse: scramble(password, { plugin, nonce: this.greeting.nonce }),
      database: Buffer.from(database),
      plugin,
      attributes: Buffer.alloc(0),
      ...changes,
    });
  }

  /** Gives the OK or error packet that ends the login. */
  async logIn(credentials, changes = {}) {
    await this.channel.write(this.loginRequest(credentials, changes));
    for (;;) {
      const reply = await this.channel.read();
      if (reply[0] === MARKER.OK || reply[0] === MARKER.ERROR) return reply;
      if (reply[0] !== MARKER.EOF) continue;
      const challenge = decodeAuthSwitch(reply);
      this.switches.push(challenge.plugin);
      await this.channel.write(scramble(credentials.password, challenge));
    }
  }

  /** Sends the commands in one write, without waiting for any reply. */
  send(...payloads) {
    this.socket.write(Buffer.concat(payloads.map((payload) => framePackets([payload], 0))));
  }

  /** Every packet that the commands bring, with its sequence number. An error that is provoked marks their end. */
  async exchange(...payloads) {
    this.send(...payloads, query(`SELECT @@\`${MARK}\``), command(COMMAND.PING));
    const packets = [];
    for (;;) {
      const payload = await this.channel.read();
      if (payload[0] === MARKER.ERROR && (payload.includes(MARK) || payload.includes('No database is configured')))
        break;
      packets.push({ id: (this.channel.sequenceId + 255) % 256, payload });
    }
    await this.channel.read();
    return packets;
  }

  async replies(...payloads) {
    return (await this.exchange(...payloads)).map(({ payload }) => payload);
  }

  async prepare(sql) {
    const [opening] = await this.replies(command(COMMAND.STMT_PREPARE, sql));
    if (opening[0] !== MARKER.OK) throw new Error(decodeError(opening).message);
    return new ByteReader(opening, 1).uint(4);
  }

  async reset() {
    this.socket.resetAndDestroy();
    await once(this.socket, 'close');
  }
}
