// Node's `onread` option, for a socket that is open already. The option itself cannot serve: mysql2 opens the socket,
// and Node ignores the option for TLS that starts on an existing one, as MySQL's does.
import { Socket } from 'node:net';

type OpenSocket = Socket & { _handle?: { useUserBuffer?(buffer: Uint8Array): void } | null };

export interface Reader {
  /** When this gives false, reading stops until `resume()`. */
  readonly onRead: (length: number) => boolean;
  /** Whether the next read may fill the whole target. */
  wantsLongRead(): boolean;
}

const SLOTS = ['kBuffer', 'kBufferCb', 'kBufferGen'];

/**
 * Makes a socket read into `target` and emit no `data`, if it can. Only the length of a read ever changes, never its
 * place: Node would miss the change if a `nextTick` threw during the read before.
 */
export function redirectReads(stream: object, target: Uint8Array, usualLength: number, reader: Reader): void {
  if (!(stream instanceof Socket) || stream.readableLength > 0 || process.versions.bun || process.versions.deno) return;
  const handle = (stream as OpenSocket)._handle;
  const slots = Object.getOwnPropertySymbols(stream).filter((slot) => Reflect.get(stream, slot) === null);
  const [buffer, callback, nextBuffer] = SLOTS.map((name) => slots.find((slot) => slot.description === name));
  if (!buffer || !callback || !nextBuffer || typeof handle?.useUserBuffer !== 'function') return;
  const usual = target.subarray(0, usualLength);
  handle.useUserBuffer(usual);
  Object.assign(stream, {
    [buffer]: usual,
    [callback]: reader.onRead,
    [nextBuffer]: () => (reader.wantsLongRead() ? target : usual),
  });
}
