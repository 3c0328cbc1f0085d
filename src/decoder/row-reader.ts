import { PAGE_BYTES } from '../../native/layout.js';
import { Batch } from './batch.js';
import type { Kernel } from './kernel.js';
import { followTimeZone } from './local-time.js';
import type { BuildRow, Casting, RowBuilder } from './row-builder.js';
import type { Cursor, PacketBytes, RowPlan } from './row-plan.js';
import { RowWindow } from './row-window.js';

export interface CompiledPlan<C extends Cursor> {
  plan: RowPlan<C>;
  builder: RowBuilder;
}

/** Reads the rows of one result through the kernel. */
export class RowReader<C extends Cursor> {
  readonly batch: Batch<C>;
  readonly #window: RowWindow;
  readonly #build: BuildRow;
  readonly #stride: number;
  /** For `readOne`: the rows of the window that have not been asked for yet. */
  #nextHead = 0;
  #endHead = 0;

  constructor(kernel: Kernel, { plan, builder }: CompiledPlan<C>, cursor: C, casting: Casting | undefined) {
    this.#window = new RowWindow(kernel, plan, PAGE_BYTES);
    this.batch = new Batch(kernel, plan, this.#window, cursor);
    this.#build = builder(this.batch, casting);
    this.#stride = plan.columns.length + 1;
    if (plan.zone === 'local') followTimeZone();
  }

  /** Appends every whole row from `packet` up to `limit`, and gives the position after the last. */
  readAll(packet: PacketBytes, limit: number, rows: object[]): number {
    const { batch } = this;
    const window = this.#window;
    if (!window.scan(packet, limit)) return packet.start;
    do {
      batch.fill();
      batch.appendRows(this.#build, rows);
    } while (window.scanNext(limit));
    return window.end;
  }

  /**
   * The row in `packet`, or undefined if it is malformed. The rows after it are scanned with it, but each is built only
   * when its own packet comes, so a consumer can pause anywhere.
   */
  readOne(packet: PacketBytes): object | undefined {
    const { batch } = this;
    const window = this.#window;
    const isScanned =
      this.#nextHead < this.#endHead &&
      packet.buffer === window.source &&
      packet.start === batch.origin + (batch.spans[2 * this.#nextHead] as number);
    if (!isScanned) {
      this.#nextHead = this.#endHead = 0;
      if (!window.scan(packet, packet.buffer.length)) return undefined;
      batch.fill();
      batch.detach();
      this.#endHead = window.rowCount * this.#stride;
    }
    const head = this.#nextHead;
    this.#nextHead += this.#stride;
    return this.#build(batch, head);
  }
}
