import { FusionError } from '../../errors/fusion-error.js';
import { ByteReader } from '../../wire/byte-reader.js';
import { type DecodedColumn, decodeColumnDefinition } from '../../wire/column-definition.js';
import { decodeError, decodeOk } from '../../wire/status-packets.js';
import { MysqlError } from '../protocol/mysql-error.js';
import type { PacketKind } from './reply-tracker.js';

export interface RowSet {
  columns: DecodedColumn[];
  rows: (Buffer | null)[][];
}

export type UpstreamResult = RowSet | ReturnType<typeof decodeOk>;

/** Gathers the reply to a statement that the proxy or a handler sent. */
export class ResultCollector {
  readonly #results: UpstreamResult[] = [];
  readonly #mariadbMetadata: boolean;
  #failure: Error | undefined;

  constructor(mariadbMetadata: boolean) {
    this.#mariadbMetadata = mariadbMetadata;
  }

  add(kind: PacketKind, packet: Buffer): void {
    const current = this.#results.at(-1) as RowSet;
    switch (kind) {
      case 'ok':
        this.#results.push(decodeOk(packet));
        break;
      case 'column-count':
        this.#results.push({ columns: [], rows: [] });
        break;
      case 'column':
        current.columns.push(decodeColumnDefinition(packet, this.#mariadbMetadata));
        break;
      case 'row': {
        const reader = new ByteReader(packet);
        current.rows.push(current.columns.map(() => reader.cell()));
        break;
      }
      case 'file-request':
        this.#failure = new FusionError('FUSION_NOT_SUPPORTED', 'A handler cannot use LOAD DATA LOCAL in the proxy.');
        break;
      case 'error':
        this.#failure = new MysqlError(decodeError(packet));
    }
  }

  finish(): UpstreamResult[] {
    if (this.#failure) throw this.#failure;
    return this.#results;
  }
}
