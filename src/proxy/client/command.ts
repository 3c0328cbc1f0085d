import { malformedPacket } from '../../wire/byte-reader.js';
import { HEADER_SIZE } from '../../wire/framing.js';
import type { PacketChannel } from '../../wire/packet-channel.js';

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
  const opening = header.length > HEADER_SIZE ? header : await client.reader.peek(HEADER_SIZE + 1);
  return { code: opening.readUInt8(HEADER_SIZE), length };
}

/** The first bytes of the command's payload, at most `size`. Changing them changes what is passed on. */
export function peekPayload(client: PacketChannel, command: Command, size: number): Buffer | Promise<Buffer> {
  const end = HEADER_SIZE + Math.min(size, command.length);
  const bytes = client.reader.peek(end);
  return bytes instanceof Promise
    ? bytes.then((arrived) => arrived.subarray(HEADER_SIZE, end))
    : bytes.subarray(HEADER_SIZE, end);
}
