// For long cells the kernel would only add a copy.
// So rows of them are read in place, with mysql2's reader for each cell.
import { type CursorBuilder, compileCursorBuilder } from '../../decoder/row-builder.js';
import type { RowPlan } from '../../decoder/row-plan.js';
import { decodeVector, type VectorType } from '../../decoder/vectors.js';
import { HEADER_SIZE } from '../../wire/framing.js';
import { endOfRows, packetEnd } from '../../wire/packet-runs.js';
import type { Packet } from './internals.js';

const builders = new WeakMap<RowPlan<Packet>, CursorBuilder<Packet>>();

function readVector(cursor: Packet, type: VectorType): unknown {
  const cell = cursor.readLengthCodedBuffer();
  return cell && decodeVector(cell, type);
}

export class LongRowReader {
  readonly #build: CursorBuilder<Packet>;
  readonly #vectors: readonly (VectorType | undefined)[];

  constructor(plan: RowPlan<Packet>, vectors: readonly (VectorType | undefined)[]) {
    this.#build = builders.get(plan) ?? compileCursorBuilder(plan, readVector);
    this.#vectors = vectors;
    builders.set(plan, this.#build);
  }

  /** Appends every whole row from `packet` up to `limit`, and gives the position after the last. */
  readAll(packet: Packet, limit: number, rows: object[]): number {
    const { buffer } = packet;
    const end = endOfRows(buffer, packet.end, limit, (buffer[packet.start + 3] as number) + 1);
    const cursor = packet.clone();
    try {
      for (;;) {
        const row = this.#build(cursor, this.#vectors);
        if (cursor.offset !== cursor.end) return cursor.start;
        rows.push(row);
        if (cursor.end === end) return end;
        cursor.start = cursor.end;
        cursor.offset = cursor.start + HEADER_SIZE;
        cursor.end = packetEnd(buffer, cursor.start);
      }
    } catch {
      // mysql2 gets this row, and reports it in its own way.
      return cursor.start;
    }
  }
}
