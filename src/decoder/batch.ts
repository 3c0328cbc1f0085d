import { NARROW_PAGE, TAG_DEFERRED, TAG_NULL, WIDE_PAGE } from '../../native/layout.js';
import type { Kernel } from './kernel.js';
import type { Cursor, RowPlan } from './row-plan.js';
import type { RowWindow } from './row-window.js';

/**
 * The converted cells of one window of rows, for the generated row builders to read. In the kernel's tables each row
 * has one header entry, whose index is `head`, and then an entry for each cell.
 * So a cell's index is `head + column + 1`.
 */
export class Batch<C extends Cursor> {
  spans: Int32Array;
  numbers: Float64Array<ArrayBuffer>;
  words: Int32Array;
  /** All of the window's one-byte text as one string, from which cells are sliced. `#wide` has the two-byte text. */
  narrow = '';
  origin = 0;
  /** The row that a `typeCast` function is being called for. */
  head = 0;
  readonly cursor: C;

  readonly #kernel: Kernel;
  readonly #plan: RowPlan<C>;
  readonly #window: RowWindow;
  #wide = '';
  #entryCount = 0;

  constructor(kernel: Kernel, plan: RowPlan<C>, window: RowWindow, cursor: C) {
    this.spans = kernel.spans;
    this.numbers = kernel.numbers;
    this.words = kernel.words;
    this.cursor = cursor;
    this.#kernel = kernel;
    this.#plan = plan;
    this.#window = window;
  }

  /** Converts the window's rows. */
  fill(): void {
    const { bytes, status, spans, words } = this.#kernel;
    const { origin, rowCount, longRow } = this.#window;
    this.#kernel.convertRows();
    if (status[0]) this.narrow = bytes.toString('latin1', NARROW_PAGE, NARROW_PAGE + status[0]);
    if (status[1]) this.#wide = bytes.toString('utf16le', WIDE_PAGE, WIDE_PAGE + 2 * status[1]);
    this.origin = origin;
    this.#entryCount = rowCount * (this.#plan.columns.length + 1);
    if (!longRow) return;
    spans.set(longRow.spans);
    for (const column of longRow.omitted) {
      words[2 * (column + 1) + 1] = TAG_DEFERRED;
      words[2 * (column + 1 + this.#entryCount) + 1] = TAG_DEFERRED;
    }
  }

  /** Builds the window's rows. A `typeCast` function might make another connection read meanwhile. */
  appendRows(build: (batch: this, head: number) => object, rows: object[]): void {
    const kernel = this.#kernel;
    const stride = this.#plan.columns.length + 1;
    const endHead = this.#entryCount;
    ({ spans: this.spans, numbers: this.numbers, words: this.words } = kernel);
    kernel.occupant = this;
    try {
      for (let head = 0; head < endHead; head += stride) rows.push(build(this, head));
    } finally {
      kernel.occupant = undefined;
    }
  }

  /** Copies the tables out of the shared kernel, so that rows can still be built after other code has used it. */
  detach(): void {
    this.#kernel.occupant = undefined;
    const spanWords = 2 * this.#entryCount;
    const values = this.#plan.withTypeCast ? 2 * this.#entryCount : this.#entryCount;
    if (this.spans === this.#kernel.spans || this.spans.length < spanWords) {
      const buffer = Buffer.allocUnsafeSlow(10 * (values + this.#entryCount)).buffer as ArrayBuffer;
      // A quarter to spare, so that the next windows fit too.
      this.numbers = new Float64Array(buffer, 0, Math.floor(1.25 * values));
      this.words = new Int32Array(buffer, 0, 2 * this.numbers.length);
      this.spans = new Int32Array(buffer, this.numbers.byteLength, 2 * Math.floor(1.25 * this.#entryCount));
    }
    this.words.set(this.#kernel.words.subarray(0, 2 * values));
    this.spans.set(this.#kernel.spans.subarray(0, spanWords));
  }

  /** Points the cursor at the first cell of a row. */
  enterRow(head: number): void {
    const { cursor, origin, spans } = this;
    this.head = head;
    cursor.buffer = this.#window.source;
    cursor.start = origin + (spans[2 * head] as number);
    cursor.offset = origin + (spans[2 * head + 1] as number);
    cursor.end = origin + (spans[2 * (head + this.#plan.columns.length) + 1] as number);
  }

  /** Keeps `stepOver` from matching while another decoder reads a row. */
  leave(): void {
    this.cursor.offset = -1;
  }

  /** Moves the cursor over a cell. False if it is elsewhere, as after a `typeCast` that read no cell or two. */
  stepOver(entry: number): boolean {
    const { cursor, origin, spans } = this;
    if (cursor.offset !== origin + (spans[2 * entry - 1] as number)) return false;
    cursor.offset = origin + (spans[2 * entry + 1] as number);
    return true;
  }

  readAtCursor(column: number): unknown {
    return this.#plan.columns[column]?.read(this.cursor);
  }

  deferred(entry: number, column: number): unknown {
    if ((this.spans[2 * entry] as number) < 0) return null;
    this.enterRow(entry - column - 1);
    this.cursor.offset = this.origin + (this.spans[2 * entry - 1] as number);
    return this.readAtCursor(column);
  }

  /** A text cell that is not in `narrow`: NULL, two-byte text, or one left to mysql2's reader. */
  otherText(entry: number, column: number): unknown {
    const tag = this.words[2 * entry + 1] as number;
    if (tag === TAG_NULL) return null;
    if (tag === TAG_DEFERRED) return this.deferred(entry, column);
    return this.#wide.substring(this.words[2 * entry] as number, -tag);
  }

  otherJson(entry: number, column: number): unknown {
    const isInWidePage = (this.words[2 * entry + 1] as number) > TAG_DEFERRED;
    return isInWidePage ? JSON.parse(this.otherText(entry, column) as string) : this.deferred(entry, column);
  }

  /** A date cell of the current row as text, if the kernel prepared it and the cursor is at that cell. */
  takeDateText(column: number): string | undefined {
    const entry = this.head + column + 1;
    const word = 2 * (entry + this.#entryCount);
    const end = this.words[word + 1] as number;
    return end >= 0 && this.stepOver(entry) ? this.narrow.substring(this.words[word] as number, end) : undefined;
  }

  /** A view of the chunk, as in mysql2. */
  bytes(entry: number): Buffer | null {
    const start = this.spans[2 * entry] as number;
    if (start < 0) return null;
    return this.#window.source.subarray(this.origin + start, this.origin + (this.spans[2 * entry + 1] as number));
  }
}
