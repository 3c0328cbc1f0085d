import { malformedPacket } from '../wire/byte-reader.js';
import { HEADER_SIZE } from '../wire/framing.js';
import type { PacketChannel } from '../wire/packet-channel.js';

/** A client's command that is still unread, so that it can be passed on as it arrives. */
export interface Command {
  code: number;
  /** Of its first packet. */
  length: number;
}

export async function nextCommand(client: PacketChannel): Promise<Command> {
  const header = await client.reader.peek(HEADER_SIZE);
  const length = header.readUIntLE(0, 3);
  if (length === 0 || header[3] !== 0) throw malformedPacket('it does not begin a command');
  return { code: (await client.reader.peek(HEADER_SIZE + 1)).readUInt8(HEADER_SIZE), length };
}

/** The first bytes of the command's payload, at most `size`. Changing them changes what is passed on. */
export async function peekPayload(client: PacketChannel, command: Command, size: number): Promise<Buffer> {
  const end = HEADER_SIZE + Math.min(size, command.length);
  return (await client.reader.peek(end)).subarray(HEADER_SIZE, end);
}
