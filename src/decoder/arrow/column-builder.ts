import type * as Arrow from 'apache-arrow';
import {
  ARROW_BYTES,
  ARROW_DATA,
  ARROW_FLOAT,
  ARROW_OFFSETS,
  ARROW_REJECTS,
  ARROW_VALIDITY,
  ARROW_VALIDITY_ONLY,
} from '../../../native/layout.js';
import { FusionError } from '../../errors/fusion-error.js';
import type { Kernel } from '../kernel.js';
import type { RowWindow } from '../row-window.js';
import type { ArrowColumn, ArrowLibrary } from './column-types.js';
import { GrowingBuffer } from './growing-buffer.js';

/** Collects what the kernel writes for one column, window after window, into the buffers of a record batch. */
export class ColumnBuilder {
  readonly #kernel: Kernel;
  readonly #window: RowWindow;
  readonly #column: ArrowColumn;
  readonly #index: number;
  readonly #stride: number;
  readonly #validity = new GrowingBuffer();
  readonly #offsets = new GrowingBuffer();
  readonly #data = new GrowingBuffer();
  #rowCount = 0;
  #nullCount = 0;

  constructor(kernel: Kernel, window: RowWindow, columns: readonly ArrowColumn[], index: number) {
    this.#kernel = kernel;
    this.#window = window;
    this.#column = columns[index] as ArrowColumn;
    this.#index = index;
    this.#stride = columns.length + 1;
  }

  appendWindow(): void {
    const { bytes, status } = this.#kernel;
    const { conversion, width, digits, transform } = this.#column;
    const { rowCount, longRow } = this.#window;
    const dataStart = this.#data.length;
    const kernelWidth = conversion === ARROW_VALIDITY_ONLY ? 0 : width;
    const nulls = this.#kernel.writeArrowColumn(
      this.#index,
      conversion,
      kernelWidth,
      digits,
      this.#rowCount,
      dataStart,
    );
    if (nulls > 0 || this.#nullCount > 0) this.#appendValidity(nulls);
    if (width === 0 && this.#rowCount === 0) this.#appendOffset();

    if (transform || (conversion === ARROW_BYTES && longRow)) {
      for (let row = 0; row < rowCount; row++) this.#appendCell(this.#cell(row));
    } else if (conversion === ARROW_BYTES) {
      const dataEnd = bytes.readInt32LE(ARROW_OFFSETS + 4 * (rowCount - 1));
      this.#offsets.append(this.#output(ARROW_OFFSETS, 4 * rowCount));
      this.#data.append(this.#output(ARROW_DATA, dataEnd - dataStart));
    } else {
      this.#data.append(this.#output(ARROW_DATA, width * rowCount));
      for (let reject = 0; reject < (status[2] as number); reject++) {
        const row = bytes.readInt32LE(ARROW_REJECTS + 4 * reject);
        this.#convertRejected(row, dataStart + width * row);
      }
    }
    this.#rowCount += rowCount;
  }

  finish(arrow: ArrowLibrary): Arrow.Data {
    const { type } = this.#column.field;
    const length = this.#rowCount;
    const common = { type, length, nullCount: this.#nullCount, nullBitmap: this.#validity.take() };
    const data = this.#data.take();
    const offsets = this.#offsets.take();
    this.#rowCount = this.#nullCount = 0;

    if (arrow.DataType.isFixedSizeList(type)) {
      const child = arrow.makeData({ type: type.valueType, length: length * type.listSize, nullCount: 0, data });
      return arrow.makeData({ ...common, type, child });
    }
    const valueOffsets = length === 0 ? new Int32Array(1) : new Int32Array(offsets.buffer, 0, offsets.length / 4);
    return arrow.makeData({ ...common, data, valueOffsets });
  }

  /** A column has no validity bits until its first NULL. Bits past the last row stay set, so windows join by AND. */
  #appendValidity(nulls: number): void {
    const validity = this.#validity;
    const { bytes } = this.#kernel;
    const firstByte = this.#rowCount >> 3;
    const endByte = (this.#rowCount + this.#window.rowCount + 7) >> 3;
    const unset = validity.extend(endByte - validity.length);
    validity.bytes.fill(0xff, unset, endByte);
    if (nulls === 0) return;
    const earlierBits = validity.bytes[firstByte] as number;
    bytes.copy(validity.bytes, firstByte, ARROW_VALIDITY, ARROW_VALIDITY + endByte - firstByte);
    validity.bytes[firstByte] = earlierBits & (bytes[ARROW_VALIDITY] as number);
    this.#nullCount += nulls;
  }

  #cell(row: number): Buffer | undefined {
    const { source, origin, longRow } = this.#window;
    const spans = longRow?.spans ?? this.#kernel.spans;
    const word = 2 * (row * this.#stride + this.#index + 1);
    const start = spans[word] as number;
    return start < 0 ? undefined : source.subarray(origin + start, origin + (spans[word + 1] as number));
  }

  #appendCell(cell: Buffer | undefined): void {
    const { width, transform } = this.#column;
    const stored = cell && transform ? transform(cell) : cell;
    this.#data.append(stored ?? new Uint8Array(width));
    if (width === 0) this.#appendOffset();
  }

  #appendOffset(): void {
    const at = this.#offsets.extend(4);
    this.#offsets.bytes.writeInt32LE(this.#data.length, at);
  }

  #output(start: number, length: number): Uint8Array {
    return new Uint8Array(this.#kernel.bytes.buffer, start, length);
  }

  /**
   * Handles a cell that the kernel rejected. JavaScript parses floats with an exponent or 20 or more digits.
   * Anything else is an error.
   */
  #convertRejected(row: number, at: number): void {
    const { conversion, width, field } = this.#column;
    const value = conversion === ARROW_FLOAT ? Number(this.#cell(row)?.toString('latin1')) : Number.NaN;
    if (Number.isNaN(value)) {
      throw new FusionError(
        'FUSION_INVALID_VALUE',
        `Column ${JSON.stringify(field.name)} holds a value that does not fit ${field.type}, the type that the server ` +
          'declared for it. Cast the column in the query.',
      );
    }
    if (width === 4) this.#data.bytes.writeFloatLE(value, at);
    else this.#data.bytes.writeDoubleLE(value, at);
  }
}
