/** One whole packet, header included, in a buffer that may hold more after it. */
export interface PacketBytes {
  buffer: Buffer;
  start: number;
  end: number;
}

/** How the rows of one result look on the wire. */
export interface RowFormat {
  binary: boolean;
  /** The kernel's PLAN: four bytes a column. */
  plan: Uint8Array;
}

/** A position in a row. mysql2's Packet is one, and its methods read the cells that the kernel cannot convert. */
export interface Cursor extends PacketBytes {
  offset: number;
}

/** The kind of JavaScript value that a cell becomes. A `deferred` cell is always read by `ColumnPlan.read`. */
export type CellValue = 'integer' | 'number' | 'number as text' | 'text' | 'json' | 'date' | 'bytes' | 'deferred';

export interface ColumnPlan<C extends Cursor> {
  /** Where the cell goes in its row: one key, or two under `nestTables`. */
  path: readonly [string] | readonly [string, string];
  value: CellValue;
  /** Reads the cell at the cursor the slow way. */
  read(cursor: C): unknown;
}

export interface RowPlan<C extends Cursor> extends RowFormat {
  columns: readonly ColumnPlan<C>[];
  asArray: boolean;
  withTypeCast: boolean;
  /** Milliseconds east of UTC of the dates on the wire. */
  zone: number | 'local';
}
