import { PLAN, WINDOW } from '../../native/layout.js';
import { HEADER_SIZE } from '../wire/framing.js';
import { endOfRows, packetEnd } from '../wire/packet-runs.js';
import type { Kernel } from './kernel.js';
import { condenseRow, type LongRow } from './long-row.js';
import type { PacketBytes, RowFormat } from './row-plan.js';

/** Consecutive whole rows from one buffer, copied into the WebAssembly kernel's memory and scanned for their cells. */
export class RowWindow {
  source: Buffer = Buffer.alloc(0);
  /** Where the rows begin and end in `source`. The kernel's cell offsets (spans) are relative to `origin`. */
  origin = 0;
  end = 0;
  rowCount = 0;
  /** Set when the window is one row that was too long to copy whole. */
  longRow: LongRow | undefined;

  readonly #kernel: Kernel;
  readonly #format: RowFormat;
  readonly #columnCount: number;
  readonly #size: number;

  constructor(kernel: Kernel, format: RowFormat, size: number) {
    this.#kernel = kernel;
    this.#format = format;
    this.#columnCount = format.plan.length / 4;
    this.#size = size;
  }

  /** Scans from `packet` on, no further than `limit`. False when that packet is not a well-formed row. */
  scan(packet: PacketBytes, limit: number): boolean {
    this.source = packet.buffer;
    return this.#scanFrom(packet.start, packet.end, limit);
  }

  /** Moves on to the rows that follow. False at a packet that is incomplete, out of sequence or not a row. */
  scanNext(limit: number): boolean {
    const { source, end: start } = this;
    const sequenceId = (source[this.origin + 3] as number) + this.rowCount;
    const end = endOfRows(source, start, Math.min(packetEnd(source, start), limit), sequenceId);
    return end > start && this.#scanFrom(start, end, limit);
  }

  #scanFrom(start: number, firstEnd: number, limit: number): boolean {
    const { bytes, spans, occupant } = this.#kernel;
    occupant?.detach();
    let firstLength = firstEnd - start;
    let length: number;
    if (firstLength > this.#size) {
      this.longRow = condenseRow(this.source.subarray(start, firstEnd), this.#format, bytes);
      if (!this.longRow) return false;
      length = firstLength = this.longRow.condensedLength;
    } else {
      this.longRow = undefined;
      length = this.source.copy(bytes, WINDOW, start, Math.min(limit, start + this.#size));
    }
    // A packet that was put together from several chunks has no length in its header.
    bytes.writeUIntLE(firstLength - HEADER_SIZE, WINDOW, 3);
    bytes.set(this.#format.plan, PLAN);

    const rowCount = this.#kernel.scanRows(length, this.#columnCount, Number(this.#format.binary));
    if (rowCount === 0) return false;
    this.rowCount = rowCount;
    this.origin = start;
    this.end = this.longRow ? firstEnd : start + (spans[2 * rowCount * (this.#columnCount + 1) - 1] as number);
    return true;
  }
}
