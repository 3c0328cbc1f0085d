// Node allocates a buffer for every read. At bulk rates those set off a full garbage collection every few hundred
// chunks, which cost the relay a quarter of its throughput.
import { connect, type NetConnectOpts, type Socket } from 'node:net';

const READ_SIZE = 64 * 1024;

const recyclers = new WeakMap<object, (chunk: Buffer) => void>();

/** A socket that emits `data` as any other does, and reads again into the chunks that are given back to it. */
export function connectRecycling(options: NetConnectOpts): Socket {
  let latest: Buffer | undefined;
  let spare: Buffer | undefined;
  const socket = connect({
    ...options,
    onread: {
      buffer(): Buffer {
        const next = spare ?? Buffer.allocUnsafeSlow(READ_SIZE);
        spare = undefined;
        return next;
      },
      callback(length, { buffer }): boolean {
        latest = Buffer.from(buffer, 0, length);
        socket.emit('data', latest);
        return true;
      },
    },
  });
  recyclers.set(socket, (chunk) => {
    // Only a whole read: parts of one may have other holders.
    if (chunk === latest) spare = Buffer.from(chunk.buffer);
  });
  return socket;
}

/** Says that nothing refers to this chunk any more. Does nothing for another kind of stream. */
export function recycle(stream: object, chunk: Buffer): void {
  recyclers.get(stream)?.(chunk);
}
