import { ByteReader } from './byte-reader.js';
import { MARKER, STATUS } from './constants.js';
import { MAX_PACKET_SIZE } from './framing.js';

/** How a command's reply is built. `cursor` is a result that may stop after its columns. */
export type ReplyShape = 'results' | 'cursor' | 'rows' | 'prepared' | 'single';

export type PacketKind = 'ok' | 'error' | 'file-request' | 'column-count' | 'column' | 'row' | 'end' | 'other';

/** Enough bytes to include the status flags of any OK packet. */
export const HEAD_SIZE = 21;

export interface ReplyOptions {
  /** More of a script follows, so the reply's last result must say that it is not the last. */
  moreFollows?: boolean;
  /** The id that the client is to know a newly prepared statement by. */
  statementId?: number;
}

/** Follows a server's reply by the first bytes of its packets, to know where it ends and in what state. */
export class ReplyTracker {
  done = false;
  failed = false;
  /** The last status flags that the server sent. */
  status: number | undefined;
  prepared: { id: number; parameterCount: number } | undefined;
  #state: ReplyShape | 'columns' | 'columns-end' | 'definitions';
  #packetsLeft = 0;
  readonly #mayOpenCursor: boolean;
  readonly #deprecateEof: boolean;
  readonly #options: ReplyOptions;

  constructor(shape: ReplyShape, deprecateEof: boolean, options: ReplyOptions = {}) {
    this.#state = shape;
    this.#mayOpenCursor = shape === 'cursor';
    this.#deprecateEof = deprecateEof;
    this.#options = options;
  }

  /** While this holds, a packet whose first byte is below MARKER.EOF is a row and need not be shown to `accept`. */
  get inRows(): boolean {
    return this.#state === 'rows';
  }

  /**
   * `head` has at least the first HEAD_SIZE bytes of a payload of `length` bytes.
   * It is patched in place to apply the options.
   */
  accept(head: Buffer, length: number): PacketKind {
    if (head[0] === MARKER.ERROR) {
      this.done = this.failed = true;
      return 'error';
    }
    switch (this.#state) {
      case 'results':
      case 'cursor':
        return this.#acceptOpening(head);
      case 'columns':
        if (--this.#packetsLeft === 0) this.#state = this.#deprecateEof ? 'rows' : 'columns-end';
        return 'column';
      case 'columns-end':
        this.done = Boolean(this.#readStatus(head, false) & STATUS.CURSOR_EXISTS) && this.#mayOpenCursor;
        this.#state = 'rows';
        return 'other';
      case 'rows':
        // A row that starts with this byte has a first cell of 16 MiB or more.
        if (head[0] !== MARKER.EOF || length >= MAX_PACKET_SIZE) return 'row';
        this.#endResult(head, this.#deprecateEof);
        return 'end';
      case 'prepared':
        this.#acceptPrepared(head);
        return 'other';
      case 'definitions':
        this.done = --this.#packetsLeft === 0;
        return 'other';
      case 'single':
        this.done = true;
        return 'other';
    }
  }

  #acceptOpening(head: Buffer): PacketKind {
    if (head[0] === MARKER.LOCAL_INFILE) return 'file-request';
    if (head[0] === MARKER.OK) {
      this.#endResult(head, true);
      return 'ok';
    }
    this.#packetsLeft = new ByteReader(head).lengthEncodedInt();
    this.#state = 'columns';
    return 'column-count';
  }

  #acceptPrepared(head: Buffer): void {
    const reader = new ByteReader(head, 1);
    const [id, columnCount, parameterCount] = [reader.uint(4), reader.uint(2), reader.uint(2)];
    this.prepared = { id, parameterCount };
    head.writeUInt32LE(this.#options.statementId ?? id, 1);
    const withEof = (count: number): number => (count > 0 && !this.#deprecateEof ? count + 1 : count);
    this.#packetsLeft = withEof(columnCount) + withEof(parameterCount);
    this.#state = 'definitions';
    this.done = this.#packetsLeft === 0;
  }

  #endResult(head: Buffer, isOk: boolean): void {
    this.done = !(this.#readStatus(head, isOk) & STATUS.MORE_RESULTS);
    this.#state = 'results';
  }

  #readStatus(head: Buffer, isOk: boolean): number {
    const reader = new ByteReader(head, 1);
    if (isOk) {
      reader.lengthEncodedInt();
      reader.lengthEncodedInt();
    } else {
      reader.skip(2);
    }
    const status = reader.uint(2);
    if (this.#options.moreFollows) head.writeUInt16LE(status | STATUS.MORE_RESULTS, reader.offset - 2);
    this.status = status;
    return status;
  }
}
