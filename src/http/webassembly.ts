// undici parses HTTP in WebAssembly, and each instance of that reserves about 10 GB of address space.
import { FusionError } from '../errors/fusion-error.js';

// Node's types leave WebAssembly to the DOM library.
declare const WebAssembly: { Memory: new (pages: { initial: number }) => object } | undefined;

const NO_ROOM =
  'HTTP requests need WebAssembly, which cannot reserve its address space in this process. ' +
  'Lift the limit on virtual memory (ulimit -v), or set NODE_OPTIONS=--disable-wasm-trap-handler.';

/**
 * Importing undici also loads the copy inside Node. Before version 7 that makes an instance of its own at once, and
 * its failure ends the process, as nothing can catch it. So there must be room for both before the import.
 */
export function checkWebAssembly(): void {
  if (typeof WebAssembly === 'undefined') {
    throw new FusionError('FUSION_NOT_SUPPORTED', 'HTTP requests need WebAssembly. Run Node without --jitless.');
  }
  const length = Number.parseInt(process.versions.undici ?? '', 10) >= 7 ? 1 : 2;
  try {
    Array.from({ length }, () => new WebAssembly.Memory({ initial: 1 }));
  } catch (cause) {
    throw new FusionError('FUSION_NOT_SUPPORTED', NO_ROOM, { cause });
  }
}

/** undici makes its instance for the first socket, and by then something else may have taken the room. */
export function webAssemblyFailure(cause: unknown): FusionError | undefined {
  const isOutOfRoom = cause instanceof RangeError && cause.message.startsWith('WebAssembly');
  return isOutOfRoom ? new FusionError('FUSION_NOT_SUPPORTED', NO_ROOM, { cause }) : undefined;
}
