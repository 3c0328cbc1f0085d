import { once } from 'node:events';
import { createServer } from 'node:net';
import { Duplex } from 'node:stream';
import { onTestFinished } from 'vitest';
import { ByteWriter } from '../../src/wire/byte-writer.js';
import { encodeColumnDefinition } from '../../src/wire/column-definition.js';
import { CAPABILITY, COMMAND, MARKER } from '../../src/wire/constants.js';
import { framePackets } from '../../src/wire/framing.js';
import { encodeEof, encodeOk } from '../../src/wire/status-packets.js';
import { onPackets } from './wire-tap.js';

const CAPABILITIES =
  CAPABILITY.LOCAL_FILES | CAPABILITY.LONG_PASSWORD | CAPABILITY.PROTOCOL_41 | CAPABILITY.SECURE_CONNECTION;

function greeting() {
  const writer = new ByteWriter().uint(10, 1).nullTerminated('5.7.32').uint(7, 4).nullTerminated('12345678');
  writer.uint(CAPABILITIES, 2).uint(45, 1).uint(2, 2).zeros(13);
  return writer.nullTerminated('123456789012').toBuffer();
}

/** The payloads of a result. A column is a definition or its payload; a row is a payload. */
export function resultSet(columns, rows) {
  const definitions = columns.map((column) =>
    Buffer.isBuffer(column) ? column : encodeColumnDefinition({ length: 255, characterSet: 63, ...column }),
  );
  const count = new ByteWriter().lengthEncodedInt(columns.length).toBuffer();
  return [count, ...definitions, encodeEof({}), ...rows, encodeEof({})];
}

export function textRow(cells) {
  const writer = new ByteWriter();
  for (const cell of cells) cell === null ? writer.uint(0xfb, 1) : writer.lengthEncoded(cell);
  return writer.toBuffer();
}

/** Each cell is given with its length prefix, if its type has one. */
export function binaryRow(cells) {
  const head = Buffer.alloc(1 + ((cells.length + 9) >> 3));
  for (const [index, cell] of cells.entries())
    if (cell === null) head[1 + ((index + 2) >> 3)] |= 1 << ((index + 2) & 7);
  return Buffer.concat([head, ...cells.filter((cell) => cell !== null)]);
}

/**
 * A server for mysql2's `stream` option that lets anyone in. `respond(sql, binary)` gives a reply's payloads, or its
 * framed bytes, or nothing for OK. `cut(bytes)` says in which chunks it arrives, which a real socket would not keep.
 * A reply of `{ files }` asks for each of those local files in turn, and notes what it gets in `files`.
 */
export function scriptedPeer(respond, cut = (bytes) => [bytes]) {
  const statements = [];
  const files = [];
  const stream = () => {
    let prepared = '';
    let wanted = [];
    const socket = new Duplex({
      read() {},
      write(packet, _encoding, done) {
        setImmediate(() => answer(packet));
        done();
      },
      final(done) {
        socket.push(null);
        done();
      },
    });
    function askForFile(sequenceId) {
      const [name] = wanted;
      if (name) files.push({ name, content: '' });
      const payload = name ? Buffer.from([MARKER.LOCAL_INFILE, ...Buffer.from(name)]) : encodeOk({});
      socket.push(framePackets([payload], sequenceId));
    }
    function receiveFile(packet) {
      files.at(-1).content += packet.subarray(4);
      if (packet.length > 4) return;
      wanted = wanted.slice(1);
      askForFile(packet[3] + 1);
    }
    function answer(packet) {
      if (wanted.length > 0) return receiveFile(packet);
      if (packet[3] === 1) return socket.push(framePackets([encodeOk({})], 2));
      const [command] = packet.subarray(4);
      if (command === COMMAND.QUIT) return socket.destroy();
      if (command === COMMAND.STMT_CLOSE) return;
      if (command === COMMAND.STMT_PREPARE) {
        prepared = packet.subarray(5).toString();
        return socket.push(framePackets([new ByteWriter().zeros(1).uint(1, 4).zeros(7).toBuffer()], 1));
      }
      const sql = { [COMMAND.QUERY]: packet.subarray(5).toString(), [COMMAND.STMT_EXECUTE]: prepared }[command];
      statements.push(sql ?? `<command ${command}>`);
      const reply = (sql !== undefined && respond(sql, command === COMMAND.STMT_EXECUTE)) || [encodeOk({})];
      wanted = reply.files ?? [];
      if (reply.files) return askForFile(1);
      for (const chunk of cut(Buffer.isBuffer(reply) ? reply : framePackets(reply, 1))) {
        if (chunk === 'hang up') socket.destroy();
        else socket.push(chunk);
      }
    }
    socket.push(framePackets([greeting()], 0));
    return socket;
  };
  return { stream, statements, files };
}

/** Puts a scripted peer on a port for the length of one test, and gives the options that reach it. */
export async function servePeer(peer) {
  const sockets = [];
  const server = createServer({ noDelay: true }, (socket) => {
    const session = peer.stream();
    sockets.push(socket.on('error', () => {}));
    onPackets(socket, (packet) => session.write(packet));
    session.on('close', () => socket.end()).pipe(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(async () => {
    for (const socket of sockets) socket.destroy();
    await once(server.close(), 'close');
  });
  return { host: '127.0.0.1', port: server.address().port, user: 'anyone', password: 'any' };
}

/** Copies of the bytes between the given positions, as separate reads would give them. */
export function cutAt(bytes, positions) {
  const ends = [...new Set([...positions.map((position) => position % bytes.length), bytes.length])].sort(
    (a, b) => a - b,
  );
  return ends
    .map((end, index) => Buffer.from(bytes.subarray(ends[index - 1] ?? 0, end)))
    .filter(({ length }) => length);
}
