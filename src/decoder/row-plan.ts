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

/** A position in a row. mysql2's packet is one, and brings the readers for the cells that the kernel defers. */
export interface Cursor extends PacketBytes {
  offset: number;
}

/** The JavaScript value that is made of what the kernel gives. */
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
