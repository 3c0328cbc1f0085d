import { MARKER } from './constants.js';
import { HEADER_SIZE, MAX_PACKET_SIZE } from './framing.js';

export const packetEnd = (bytes: Buffer, at: number): number =>
  at + HEADER_SIZE + ((bytes[at] as number) | ((bytes[at + 1] as number) << 8) | ((bytes[at + 2] as number) << 16));

/** The offset after the consecutive, complete row packets that start at `at` and have the expected sequence numbers. */
export function endOfRows(bytes: Buffer, at: number, limit: number, sequenceId: number): number {
  while (at + HEADER_SIZE < limit && (bytes[at + HEADER_SIZE] as number) < MARKER.EOF) {
    const end = packetEnd(bytes, at);
    if (end > limit || end - at === HEADER_SIZE + MAX_PACKET_SIZE || bytes[at + 3] !== (sequenceId++ & 0xff)) break;
    at = end;
  }
  return at;
}
