// ROWDAT_1. A row is an id of 8 bytes and its cells. A cell is a NULL flag and a slot of 8 bytes, which holds either the
// value or the length of the bytes that follow. Numbers are little-endian.
import { malformed, tooLarge } from './failures.js';

const SLOT = 8;
const MAX_WRITTEN_BYTES = 256 * 2 ** 20;
/** Up to this length, reserving three bytes a character is cheaper than counting them. */
const SHORT_TEXT = 1024;

const viewOf = (bytes: Buffer): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** Which columns have a length in their slot. */
type Layout = readonly { readonly isSized: boolean }[];

/** Checks the whole batch's shape at the start, so that no function runs on a batch that is cut short. */
export class BatchReader {
  readonly bytes: Buffer;
  readonly view: DataView;
  readonly rowCount: number;
  /** The number of the row being read, from 1. */
  row = 0;
  #at = 0;

  constructor(bytes: Buffer, layout: Layout) {
    this.bytes = bytes;
    this.view = viewOf(bytes);
    this.rowCount = countRows(this.view, layout);
  }

  /** Gives the offset of the row's id. */
  startRow(): number {
    this.row++;
    return this.slot();
  }

  isNull(): boolean {
    return this.view.getUint8(this.#at++) === 1;
  }

  /** Moves past a slot, and gives its offset. */
  slot(): number {
    this.#at += SLOT;
    return this.#at - SLOT;
  }

  /** The length in the next slot. */
  size(): number {
    return this.view.getUint32(this.#at, true);
  }

  blob(): Buffer {
    return this.bytes.subarray(this.#skipSized(), this.#at);
  }

  text(): string {
    return this.bytes.toString(undefined, this.#skipSized(), this.#at);
  }

  /** The last bytes that were read. */
  behind(size: number): Buffer {
    return this.bytes.subarray(this.#at - size, this.#at);
  }

  skip(isSized: boolean): void {
    if (isSized) this.#skipSized();
    else this.slot();
  }

  #skipSized(): number {
    const start = this.#at + SLOT;
    this.#at = start + this.size();
    return start;
  }
}

function countRows(view: DataView, layout: Layout): number {
  const end = view.byteLength;
  const sized = layout.map(({ isSized }) => isSized);
  let rows = 0;
  let at = 0;
  while (at < end) {
    rows++;
    at += SLOT;
    for (let column = 0; column < sized.length; column++) {
      at += 1 + SLOT;
      if (at > end) break;
      if (view.getUint8(at - SLOT - 1) > 1) throw malformed(`row ${rows} has a NULL flag that is neither 0 nor 1.`);
      if (sized[column]) at += view.getUint32(at - 4, true) === 0 ? view.getUint32(at - SLOT, true) : end;
    }
  }
  if (at > end) throw malformed(`it ends inside row ${rows}.`);
  return rows;
}

export class BatchWriter {
  #bytes: Buffer;
  #view: DataView;
  #at = 0;

  constructor(capacity = 0) {
    this.#bytes = Buffer.allocUnsafe(Math.min(capacity, MAX_WRITTEN_BYTES));
    this.#view = viewOf(this.#bytes);
  }

  id(id: bigint): void {
    const at = this.#claim(SLOT);
    this.#view.setBigInt64(at, id, true);
  }

  copyId(from: BatchReader, offset: number): void {
    const at = this.#claim(SLOT);
    this.#view.setInt32(at, from.view.getInt32(offset));
    this.#view.setInt32(at + 4, from.view.getInt32(offset + 4));
  }

  null(): void {
    this.integer(0);
    this.#view.setUint8(this.#at - SLOT - 1, 1);
  }

  /** Takes any safe integer. */
  integer(value: number): void {
    const at = this.#cell(0);
    this.#view.setInt32(at, value, true);
    this.#view.setInt32(at + 4, Math.floor(value / 2 ** 32), true);
  }

  /** Signed or unsigned: the bits are the same. */
  bigint(value: bigint): void {
    const at = this.#cell(0);
    this.#view.setBigInt64(at, value, true);
  }

  double(value: number): void {
    const at = this.#cell(0);
    this.#view.setFloat64(at, value, true);
  }

  blob(value: Uint8Array): void {
    const at = this.#cell(value.length);
    this.#bytes.set(value, at + SLOT);
    this.#endSized(at, value.length);
  }

  /** Gives the length in bytes. */
  text(value: string): number {
    const at = this.#cell(value.length <= SHORT_TEXT ? value.length * 3 : Buffer.byteLength(value));
    const size = this.#bytes.write(value, at + SLOT);
    this.#endSized(at, size);
    return size;
  }

  toBuffer(): Buffer {
    return this.#bytes.subarray(0, this.#at);
  }

  #endSized(slot: number, size: number): void {
    this.#view.setUint32(slot, size, true);
    this.#view.setUint32(slot + 4, 0);
    this.#at = slot + SLOT + size;
  }

  /** Gives the offset of the slot. */
  #cell(extra: number): number {
    const at = this.#claim(1 + SLOT + extra);
    this.#view.setUint8(at, 0);
    return at + 1;
  }

  #claim(size: number): number {
    const at = this.#at;
    this.#at = at + size;
    if (at + size > this.#bytes.length) this.#grow();
    return at;
  }

  #grow(): void {
    if (this.#at > MAX_WRITTEN_BYTES) throw tooLarge('The batch or its result', MAX_WRITTEN_BYTES);
    const larger = Buffer.allocUnsafe(Math.min(this.#at * 2, MAX_WRITTEN_BYTES));
    larger.set(this.#bytes);
    this.#bytes = larger;
    this.#view = viewOf(larger);
  }
}
