// Emulates Node's `onread` option on a socket that is already open. We cannot pass the option: mysql2 opens the socket,
// and Node ignores it when TLS starts on an existing socket, as MySQL's does.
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
 * Makes a socket read into `target` instead of emitting `data`, where the runtime allows. Reads vary in length but
 * always start at the same address, because Node would miss a new one if a `nextTick` threw during the previous read.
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
