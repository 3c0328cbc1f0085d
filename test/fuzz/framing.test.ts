import { Duplex } from 'node:stream';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { relayReply } from '../../src/proxy/upstream/relay.js';
import { decodeColumnDefinition } from '../../src/wire/column-definition.js';
import { COMMAND, STATUS, TYPE } from '../../src/wire/constants.js';
import { decodeParameters, parameterTypes } from '../../src/wire/execute-parameters.js';
import { framePackets } from '../../src/wire/framing.js';
import { decodeChangeUser, decodeGreeting, decodeLoginRequest } from '../../src/wire/handshake.js';
import { PacketChannel } from '../../src/wire/packet-channel.js';
import { ReplyTracker } from '../../src/wire/reply-tracker.js';
import { encodeResult } from '../../src/wire/result-encoding.js';
import { decodeError, decodeOk, encodeError } from '../../src/wire/status-packets.js';
import { BASIC, command, execute, query, RawClient, statementCommand } from '../proxy/raw-client.js';
import { firstValue, openMysql2, testProxy, until, urlVia, useProxy } from '../proxy/support.js';
import { fuzzOptions } from '../support/fuzz.js';
import { cutAt } from '../support/scripted-peer.js';

const world = useProxy();

const bytes = (maxLength) => fc.uint8Array({ maxLength, size: 'max' }).map((array) => Buffer.from(array));
const positions = fc.oneof(fc.array(fc.nat()), fc.constant(Array.from({ length: 400 }, (_, index) => index)));
const edits = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.constantFrom(0, 0xfb, 0xfc, 0xfe, 0xff), fc.nat(255))), {
  minLength: 1,
  maxLength: 4,
});

function damaged(whole, changes) {
  const copy = Buffer.from(whole);
  for (const [position, byte] of changes) copy[position % copy.length] = byte;
  return copy;
}

/** A channel whose peer sends these chunks, one at a time. */
function channelOf(chunks = [], hangsUp = false) {
  const written = [];
  const stream = new Duplex({
    read() {
      setImmediate(() => (chunks.length > 0 ? stream.push(chunks.shift()) : hangsUp && stream.destroy()));
    },
    write(chunk, _encoding, done) {
      written.push(Buffer.from(chunk));
      done();
    },
  });
  return Object.assign(new PacketChannel(stream), { written: () => Buffer.concat(written) });
}

test('payloads are read and forwarded whole, wherever the stream is cut', async () => {
  const property = fc.asyncProperty(
    fc.array(bytes(300), { minLength: 1 }),
    fc.nat(255),
    positions,
    async (payloads, firstId, cuts) => {
      const framed = framePackets(payloads, firstId);
      const [reading, forwarding, destination] = [
        channelOf(cutAt(framed, cuts)),
        channelOf(cutAt(framed, cuts)),
        channelOf(),
      ];
      for (const payload of payloads) {
        expect(await reading.read()).toEqual(payload);
        expect(await forwarding.forward(destination)).toBe(payload.length);
      }
      expect(destination.written()).toEqual(framePackets(payloads, 0));
    },
  );
  await fc.assert(property, fuzzOptions(150));
});

// Among these cells are some that look like the packets that end a reply.
const cell = fc.oneof(
  fc.constantFrom(null, Buffer.alloc(0), Buffer.of(0xfe, 0, 0, 2, 0), Buffer.alloc(300, 0xff)),
  bytes(30),
);
const result = fc.nat(3).chain((width) =>
  fc.array(fc.array(cell, { minLength: width, maxLength: width })).map((rows) => ({
    columns: Array(width).fill({ name: 'c', type: 'BLOB' }),
    rows,
  })),
);
const reply = fc.record({
  results: fc.array(result, { minLength: 1, maxLength: 3 }),
  deprecateEof: fc.boolean(),
  binary: fc.boolean(),
  fails: fc.boolean(),
});

function payloadsOf({ results, fails, ...format }, moreFollows = false) {
  const payloads = results.flatMap((one, index) => {
    const isLast = index === results.length - 1 && !fails && !moreFollows;
    return encodeResult(one, { ...format, status: STATUS.IN_TRANSACTION | (isLast ? 0 : STATUS.MORE_RESULTS) });
  });
  // An error takes the place of the packet that would have ended the last result.
  return fails ? payloads.with(-1, encodeError({ errno: 1317, sqlState: '70100', message: 'stopped' })) : payloads;
}

test('a relayed reply is renumbered and ends at its last byte, wherever the stream is cut', async () => {
  const property = fc.asyncProperty(
    reply,
    fc.nat(255),
    fc.boolean(),
    positions,
    async (sent, firstId, moreFollows, cuts) => {
      const next = Buffer.from('the next reply');
      const server = channelOf(cutAt(framePackets([...payloadsOf(sent), next], 1), cuts));
      const client = Object.assign(channelOf(), { sequenceId: firstId });
      const tracker = new ReplyTracker('results', sent.deprecateEof, { moreFollows });
      await relayReply(server, client, tracker);
      expect(client.written().toString('hex')).toBe(
        framePackets(payloadsOf(sent, moreFollows), firstId).toString('hex'),
      );
      expect(tracker.failed).toBe(sent.fails);
      expect(await server.read()).toEqual(next);
    },
  );
  await fc.assert(property, fuzzOptions(300));
});

test('a damaged reply ends, or fails with an error of ours', async () => {
  const shape = fc.constantFrom('results', 'cursor', 'rows', 'prepared');
  const property = fc.asyncProperty(reply, shape, edits, positions, async (sent, expected, changes, cuts) => {
    const server = channelOf(cutAt(damaged(framePackets(payloadsOf(sent), 1), changes), cuts), true);
    // The client has an empty file ready, since the damage may ask for one.
    const client = channelOf([Buffer.alloc(400)]);
    const tracker = new ReplyTracker(expected, sent.deprecateEof);
    const outcome = await relayReply(server, client, tracker).then(
      () => `done: ${tracker.done}`,
      (error) => error.code ?? error,
    );
    expect(['done: true', 'FUSION_PROTOCOL_ERROR', 'FUSION_CONNECTION_ERROR']).toContain(outcome);
  });
  await fc.assert(property, fuzzOptions(300));
});

test('every decoder takes any bytes, or calls them malformed', () => {
  const offered = { capabilities: 0x7fffffff, mariadbCapabilities: 8 };
  const decoders = [
    decodeOk,
    decodeError,
    decodeColumnDefinition,
    (payload) => decodeGreeting(Buffer.concat([Buffer.of(10), payload])),
    (payload) => decodeLoginRequest(payload, offered),
    (payload) => decodeChangeUser(payload, offered),
    (payload) => parameterTypes(payload, 3),
    ...Object.values(TYPE).map((type) => (payload) => decodeParameters(payload, Buffer.of(type, 0))),
  ];
  const smallBytes = fc.array(fc.nat(12), { maxLength: 80, size: 'max' }).map((array) => Buffer.from(array));
  const property = fc.property(fc.oneof(bytes(80), smallBytes), (payload) => {
    for (const decode of decoders) {
      try {
        decode(payload);
      } catch (error) {
        if (error.code !== 'FUSION_PROTOCOL_ERROR') throw error;
      }
    }
  });
  fc.assert(property, fuzzOptions(500));
});

test('a damaged login never gets in without the password, and leaves nothing behind', async () => {
  const proxy = await testProxy({ url: urlVia(world.database.url, world.elsewhere), fusion: world.fusion });
  const accepted = world.elsewhere.accepted;
  const property = fc.asyncProperty(edits, async (changes) => {
    const client = await RawClient.open(proxy);
    const login = client.loginRequest({ user: proxy.user, password: 'a guess' }, { capabilities: BASIC });
    client.socket.end(
      Buffer.concat([damaged(framePackets([login], 1), changes), framePackets([query('SHOW REGIONS')], 0)]),
    );
    await client.closed;
  });
  await fc.assert(property, fuzzOptions(200));
  await until(() => expect(proxy.connectionCount).toBe(0));
  expect([world.elsewhere.accepted - accepted, world.sandbox.requests]).toEqual([0, []]);
});

test('damaged commands harm only their own connection', async () => {
  // Damage can make any command of these, so the database must not be one that others use.
  const proxy = await testProxy({ fusion: world.fusion });
  const bystander = await openMysql2(proxy);
  const commands = fc.constantFrom(
    query("ECHO 'a'; SHOW WARNINGS; SET NAMES sjis; SELECT @@version"),
    command(COMMAND.STMT_PREPARE, 'ECHO ?'),
    command(COMMAND.INIT_DB, 'workspace'),
    command(COMMAND.SET_OPTION, '\0\0'),
    command(COMMAND.CHANGE_USER, 'fusion\0\0\0'),
    execute(1).uint(0, 1).uint(1, 1).uint(TYPE.DATETIME, 2).lengthEncoded('1234567').toBuffer(),
    statementCommand(COMMAND.STMT_SEND_LONG_DATA, 1).uint(0, 2).bytes('piece').toBuffer(),
    statementCommand(COMMAND.STMT_FETCH, 1).uint(1, 4).toBuffer(),
  );
  const mangled = fc
    .tuple(commands, edits, fc.integer({ min: 1, max: 80 }))
    .map(([payload, changes, length]) => damaged(payload, changes).subarray(0, length));
  const property = fc.asyncProperty(fc.array(fc.oneof(commands, mangled)), async (payloads) => {
    const client = await RawClient.loggedIn(proxy);
    client.send(command(COMMAND.STMT_PREPARE, 'ECHO ?'), ...payloads, ...Array(2).fill(command(COMMAND.QUIT)));
    await client.closed;
    expect(proxy.lines.at(-1)).toMatch(/closed: (the client left|Malformed packet|Access denied)/);
    expect(await firstValue(bystander, "ECHO 'unharmed'")).toBe('unharmed');
  });
  await fc.assert(property, fuzzOptions(200));
  await until(() => expect(proxy.connectionCount).toBe(1));
});
