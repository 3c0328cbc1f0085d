import { ByteReader } from './byte-reader.js';
import { type DecodedColumn, decodeColumnDefinition } from './column-definition.js';
import type { PacketKind } from './reply-tracker.js';
import { decodeOk } from './status-packets.js';

/** A text-protocol result, with its cells as the server sent them. */
export interface RowSet {
  columns: DecodedColumn[];
  rows: (Buffer | null)[][];
  warnings: number;
}

export type RawResult = RowSet | ReturnType<typeof decodeOk>;

/** Rows past either bound are dropped, and `onExcess` is called for the first of them. */
export interface RowLimit {
  rows: number;
  bytes: number;
  onExcess(): void;
}

export const NO_ROWS: RowSet = { columns: [], rows: [], warnings: 0 };

/** Gathers the results of one reply. Errors and file requests are left to the caller. */
export class ResultCollector {
  readonly results: RawResult[] = [];
  readonly #format: { mariadbMetadata: boolean; deprecateEof: boolean };
  readonly #limit: RowLimit | undefined;
  #bytes = 0;
  #isFull = false;

  constructor(format: { mariadbMetadata: boolean; deprecateEof: boolean }, limit?: RowLimit) {
    this.#format = format;
    this.#limit = limit;
  }

  add(kind: PacketKind, packet: Buffer): void {
    const current = this.results.at(-1) as RowSet;
    switch (kind) {
      case 'ok':
        this.results.push(decodeOk(packet));
        break;
      case 'column-count':
        this.results.push({ columns: [], rows: [], warnings: 0 });
        break;
      case 'column':
        current.columns.push(decodeColumnDefinition(packet, this.#format.mariadbMetadata));
        break;
      case 'row':
        if (!this.#isFull) this.#addRow(current, packet);
        break;
      case 'end':
        current.warnings = this.#format.deprecateEof ? decodeOk(packet).warnings : new ByteReader(packet, 1).uint(2);
    }
  }

  #addRow({ columns, rows }: RowSet, packet: Buffer): void {
    const limit = this.#limit;
    this.#bytes += packet.length;
    if (limit && (rows.length >= limit.rows || this.#bytes > limit.bytes)) {
      this.#isFull = true;
      limit.onExcess();
      return;
    }
    const reader = new ByteReader(packet);
    rows.push(columns.map(() => reader.cell()));
  }
}

export function firstRowSet([result]: readonly RawResult[]): RowSet {
  return result && 'rows' in result ? result : NO_ROWS;
}
