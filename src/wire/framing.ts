export const HEADER_SIZE = 4;

/** A packet of exactly this many bytes is continued by the next one, which may be empty. */
export const MAX_PACKET_SIZE = 0xffffff;

/** How many packets, and so how many sequence numbers, a payload takes. */
export function packetCount(payloadLength: number): number {
  return Math.floor(payloadLength / MAX_PACKET_SIZE) + 1;
}

/** Puts headers on payloads, splitting those of 16 MiB and more. Sequence numbers wrap at 256. */
export function framePackets(payloads: readonly Uint8Array[], firstSequenceId: number): Buffer {
  const size = payloads.reduce((sum, { length }) => sum + length + packetCount(length) * HEADER_SIZE, 0);
  const framed = Buffer.allocUnsafe(size);
  let sequenceId = firstSequenceId;
  let offset = 0;
  for (const payload of payloads) {
    for (let start = 0; start <= payload.length; start += MAX_PACKET_SIZE) {
      const part = payload.length < MAX_PACKET_SIZE ? payload : payload.subarray(start, start + MAX_PACKET_SIZE);
      framed.writeUIntLE(part.length, offset, 3);
      framed[offset + 3] = sequenceId++ & 0xff;
      framed.set(part, offset + HEADER_SIZE);
      offset += HEADER_SIZE + part.length;
    }
  }
  return framed;
}
