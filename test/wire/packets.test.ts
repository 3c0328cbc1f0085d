import { PassThrough } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { ByteReader } from '../../src/wire/byte-reader.js';
import { ByteWriter } from '../../src/wire/byte-writer.js';
import { STATUS, TYPE } from '../../src/wire/constants.js';
import { decodeParameters } from '../../src/wire/execute-parameters.js';
import { framePackets, MAX_PACKET_SIZE } from '../../src/wire/framing.js';
import { PacketChannel } from '../../src/wire/packet-channel.js';
import { decodeError, encodeOk } from '../../src/wire/status-packets.js';

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');

test.each([
  [250, 'fa'],
  [251, 'fc fb00'],
  [0xffff, 'fc ffff'],
  [0x10000, 'fd 000001'],
  [0x1000000, 'fe 0000000100000000'],
])('the length %i is %s', (length, bytes) => {
  expect(new ByteWriter().lengthEncodedInt(length).toBuffer()).toEqual(hex(bytes));
  expect(new ByteReader(hex(bytes)).lengthEncodedInt()).toBe(length);
});

test("an OK packet's info has a length, and its status never promises session data", () => {
  const status = STATUS.AUTOCOMMIT | STATUS.SESSION_STATE_CHANGED;
  expect(encodeOk({ affectedRows: 3, status, warnings: 70_000, info: 'hi' })).toEqual(hex('00 03 00 0200 ffff 026869'));
});

test('an error in place of a greeting has no state', () => {
  expect(decodeError(hex('ff 1004 6e6f'))).toEqual({ errno: 1040, sqlState: 'HY000', message: 'no' });
});

test.each([
  [TYPE.TINY, 0, 'ff', -1],
  [TYPE.TINY, 0x80, 'ff', 255],
  [TYPE.LONGLONG, 0x80, 'ffffffffffffffff', 2n ** 64n - 1n],
  [TYPE.DOUBLE, 0, '000000000000f83f', 1.5],
  [TYPE.DATE, 0, '04 ea07 01 02', '2026-01-02'],
  [TYPE.DATETIME, 0, '00', '0000-00-00 00:00:00'],
  [TYPE.DATETIME, 0, '0b ea07 01 02 03 04 05 07000000', '2026-01-02 03:04:05.000007'],
  [TYPE.TIME, 0, '08 01 02000000 01 1e 00', '-49:30:00'],
])('a parameter of type %i, flags %i and bytes %s', (type, flags, bytes, value) => {
  const payload = hex(`17 01000000 00 01000000 00 00 ${bytes}`);
  expect(decodeParameters(payload, Buffer.of(type, flags))).toEqual([{ type, value }]);
});

describe('a channel', () => {
  test('sends an empty packet after a payload that fills one, and reads both as one', async () => {
    const framed = framePackets([Buffer.alloc(MAX_PACKET_SIZE, 7), Buffer.of(9)], 255);
    expect([framed.subarray(0, 4), framed.subarray(-9)]).toEqual([hex('ffffff ff'), hex('000000 00 010000 01 09')]);
    const channel = new PacketChannel(new PassThrough().end(framed));
    expect((await channel.read()).length).toBe(MAX_PACKET_SIZE);
    expect([await channel.read(), channel.sequenceId]).toEqual([Buffer.of(9), 2]);
  });

  test('never gives half a packet', async () => {
    const channel = new PacketChannel(new PassThrough().end(hex('050000 00 6162')));
    await expect(channel.read()).rejects.toMatchObject({ code: 'FUSION_CONNECTION_ERROR' });
  });

  test('stops reading when nothing is asked of it, which holds up the writer until it is', async () => {
    const stream = new PassThrough();
    const channel = new PacketChannel(stream);
    await new Promise(setImmediate);
    let sent = 0;
    while (!stream.isPaused() && sent++ < 100) await channel.write(Buffer.alloc(10_000));
    expect(sent).toBeLessThan(20);
    const backlog = channel.write(Buffer.alloc(1_000_000));
    expect(backlog).toBeInstanceOf(Promise);
    while ((await channel.forward(undefined)) < 1_000_000);
    await backlog;
  });
});
