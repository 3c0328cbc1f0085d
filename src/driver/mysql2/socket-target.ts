// Node's `onread` option, for a socket that is open already. The option itself cannot serve: mysql2 opens the socket,
// and Node ignores the option for TLS that starts on an existing one, as MySQL's does.
import { Socket } from 'node:net';

export interface ReadTarget {
  /** `length` bytes have been written to the start of the buffer. False stops the reading until `resume()`. */
  onRead(length: number): boolean;
  /** The buffer for the next read, or undefined to keep the last one. */
  nextBuffer(): Uint8Array | undefined;
}

type OpenSocket = Socket & { _handle?: { useUserBuffer?(buffer: Uint8Array): void } | null };

/** Makes a socket read into the caller's buffers and emit no `data`. False, with nothing changed, if it cannot. */
export function redirectReads(stream: object, first: Uint8Array, { onRead, nextBuffer }: ReadTarget): boolean {
  if (!(stream instanceof Socket) || stream.readableLength > 0 || process.versions.bun || process.versions.deno) {
    return false;
  }
  const handle = (stream as OpenSocket)._handle;
  const slots = Object.getOwnPropertySymbols(stream).filter((slot) => Reflect.get(stream, slot) === null);
  const [buffer, callback, generator] = ['kBuffer', 'kBufferCb', 'kBufferGen'].map((name) =>
    slots.find(({ description }) => description === name),
  );
  if (!buffer || !callback || !generator || typeof handle?.useUserBuffer !== 'function') return false;
  handle.useUserBuffer(first);
  Object.assign(stream, { [buffer]: first, [callback]: onRead, [generator]: nextBuffer });
  return true;
}
