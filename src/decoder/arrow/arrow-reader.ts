import type * as Arrow from 'apache-arrow';
import { MAX_COLUMNS } from '../../../native/layout.js';
import { FusionError } from '../../errors/fusion-error.js';
import type { Kernel } from '../kernel.js';
import type { PacketBytes, RowFormat } from '../row-plan.js';
import { RowWindow } from '../row-window.js';
import { ColumnBuilder } from './column-builder.js';
import { type ArrowLibrary, planArrowColumn, type WireColumn } from './column-types.js';

/**
 * A socket's usual chunk size.
 * Row objects need smaller windows, because their strings share one parent. Arrow does not.
 */
const WINDOW_SIZE = 64 * 1024;

/** apache-arrow merges fields by name, so a second `id` would give its type to the first. It becomes `id_1`. */
function withDistinctNames(columns: readonly WireColumn[]): WireColumn[] {
  const taken = new Set(columns.map((column) => column.name));
  const lastSuffix = new Map<string, number>();
  return columns.map((column) => {
    let { name } = column;
    let suffix = lastSuffix.get(name);
    while (suffix !== undefined && taken.has(name)) name = `${column.name}_${++suffix}`;
    lastSuffix.set(column.name, suffix ?? 0);
    taken.add(name);
    return { ...column, name };
  });
}

/** Reads the rows of one result into Arrow record batches. */
export class ArrowReader {
  readonly schema: Arrow.Schema;
  /** Rows read in all, and their size on the wire since the last batch. */
  rowCount = 0;
  pendingBytes = 0;

  readonly #arrow: ArrowLibrary;
  readonly #window: RowWindow;
  readonly #builders: ColumnBuilder[];
  #rowsTaken = 0;

  constructor(arrow: ArrowLibrary, kernel: Kernel, format: RowFormat, wireColumns: readonly WireColumn[]) {
    if (wireColumns.length > MAX_COLUMNS) {
      throw new FusionError('FUSION_LIMIT_EXCEEDED', `An Arrow result can have at most ${MAX_COLUMNS} columns.`);
    }
    const columns = withDistinctNames(wireColumns).map((column) => planArrowColumn(arrow, column));
    this.schema = new arrow.Schema(columns.map((column) => column.field));
    this.#arrow = arrow;
    this.#window = new RowWindow(kernel, format, WINDOW_SIZE);
    this.#builders = columns.map((_, index) => new ColumnBuilder(kernel, this.#window, columns, index));
  }

  /** Reads every whole row from `packet` up to `limit`, and gives the position after the last. */
  read(packet: PacketBytes, limit: number): number {
    const window = this.#window;
    if (!window.scan(packet, limit)) throw new FusionError('FUSION_PROTOCOL_ERROR', 'The server sent a malformed row.');
    do {
      for (const builder of this.#builders) builder.appendWindow();
      this.rowCount += window.rowCount;
    } while (window.scanNext(limit));
    this.pendingBytes += window.end - packet.start;
    return window.end;
  }

  /** The rows that were read since the last call. */
  takeBatch(): Arrow.RecordBatch {
    const arrow = this.#arrow;
    const length = this.rowCount - this.#rowsTaken;
    const children = this.#builders.map((builder) => builder.finish(arrow));
    this.#rowsTaken = this.rowCount;
    this.pendingBytes = 0;
    const type = new arrow.Struct(this.schema.fields);
    return new arrow.RecordBatch(this.schema, arrow.makeData({ type, length, nullCount: 0, children }));
  }
}
