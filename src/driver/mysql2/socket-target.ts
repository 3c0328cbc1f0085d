// Node's `onread` option, for a socket that is open already. The option itself cannot serve: mysql2 opens the socket,
// and Node ignores the option for TLS that starts on an existing one, as MySQL's does.
import { Socket } from 'node:net';

type OpenSocket = Socket & { _handle?: { useUserBuffer?(buffer: Uint8Array): void } | null };

/**
 * Makes a socket read into `target` and emit no `data`, if it can. When `onRead` gives false, reading stops until
 * `resume()`. The target never changes: Node would miss the change if a `nextTick` threw during that read.
 */
export function redirectReads(stream: object, target: Uint8Array, onRead: (length: number) => boolean): void {
  if (!(stream instanceof Socket) || stream.readableLength > 0 || process.versions.bun || process.versions.deno) return;
  const handle = (stream as OpenSocket)._handle;
  const slots = Object.getOwnPropertySymbols(stream).filter((slot) => Reflect.get(stream, slot) === null);
  const [buffer, callback] = ['kBuffer', 'kBufferCb'].map((name) => slots.find((slot) => slot.description === name));
  if (!buffer || !callback || typeof handle?.useUserBuffer !== 'function') return;
  handle.useUserBuffer(target);
  Object.assign(stream, { [buffer]: target, [callback]: onRead });
}
