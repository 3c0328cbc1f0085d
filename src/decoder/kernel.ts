import { KERNEL_BASE64 } from '../../native/kernel-binary.js';
import { MAX_CELLS, SPANS, STATUS, VALUES } from '../../native/layout.js';

interface KernelExports {
  memory: { buffer: ArrayBuffer };
  scanRows(length: number, columns: number, binary: number): number;
  convertRows(): void;
  writeArrowColumn(
    column: number,
    conversion: number,
    width: number,
    digits: number,
    rowsBefore: number,
    bytesBefore: number,
  ): number;
}

/** The WebAssembly row decoder: its functions, and views of its memory, which never grows. See native/layout.ts. */
export interface Kernel extends Omit<KernelExports, 'memory'> {
  bytes: Buffer<ArrayBuffer>;
  status: Int32Array;
  spans: Int32Array;
  numbers: Float64Array<ArrayBuffer>;
  words: Int32Array;
  /**
   * The batch that is using the kernel's output while user code runs. Call its `detach` before overwriting that output.
   */
  occupant: { detach(): void } | undefined;
}

// Node's types leave WebAssembly to the DOM library.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: KernelExports };
};

function instantiate(): Kernel | null {
  try {
    const module = new WebAssembly.Module(Buffer.from(KERNEL_BASE64, 'base64'));
    const { memory, scanRows, convertRows, writeArrowColumn } = new WebAssembly.Instance(module).exports;
    return {
      scanRows,
      convertRows,
      writeArrowColumn,
      bytes: Buffer.from(memory.buffer),
      status: new Int32Array(memory.buffer, STATUS, 3),
      spans: new Int32Array(memory.buffer, SPANS, 2 * MAX_CELLS),
      numbers: new Float64Array(memory.buffer, VALUES, 2 * MAX_CELLS),
      words: new Int32Array(memory.buffer, VALUES, 4 * MAX_CELLS),
      occupant: undefined,
    };
  } catch {
    return null;
  }
}

let shared: Kernel | null | undefined;

/**
 * The one kernel of this process, or null without WebAssembly and its SIMD instructions. Connections can share it
 * because none leaves anything there for later.
 */
export function loadKernel(): Kernel | null {
  if (shared === undefined) shared = instantiate();
  return shared;
}
