import { FusionError, hasCode, limitExceeded } from '../errors/fusion-error.js';
import { ByteReader, ownCopy } from './byte-reader.js';
import { ByteWriter } from './byte-writer.js';
import { encodeColumnDefinition } from './column-definition.js';
import { COLLATION, MARKER, TYPE } from './constants.js';
import { decodeParameters, type Parameter, parameterTypes } from './execute-parameters.js';
import { MAX_PACKET_SIZE } from './framing.js';
import type { EncodingOptions } from './result-encoding.js';
import { encodeEof } from './status-packets.js';

export const STATEMENT_LIMITS = {
  placeholders: 0xffff,
  /** Bytes in the values of one execution, long data included. */
  values: MAX_PACKET_SIZE - 1,
} as const;

/** Added to the size of each piece of long data, so that millions of tiny ones cannot fill the heap. */
const PIECE_OVERHEAD = 256;
const PARAMETER_COLUMN = { name: '?', type: TYPE.VAR_STRING, characterSet: COLLATION.BINARY, length: 0 };

/**
 * The server side of the protocol for a statement that we prepare ourselves. The caller binds the values into the SQL.
 */
export class EmulatedStatement {
  readonly #parameterCount: number;
  readonly #longData = new Map<number, Buffer[]>();
  #longDataSize = 0;
  /** Long data gets no reply, so its failure waits for the execution. */
  #failure: FusionError | undefined;
  #types: Buffer | undefined;

  constructor(parameterCount: number) {
    if (parameterCount > STATEMENT_LIMITS.placeholders) {
      throw limitExceeded('Too many placeholders', STATEMENT_LIMITS.placeholders, 'a statement');
    }
    this.#parameterCount = parameterCount;
  }

  /** The bytes that it holds for the types and the long data. */
  get size(): number {
    return this.#parameterCount * 2 + this.#longDataSize;
  }

  /** The reply to COM_STMT_PREPARE. As for a CALL, it lists no columns. They are sent with each execution. */
  describe(id: number, { status, deprecateEof, mariadbMetadata }: EncodingOptions): Buffer[] {
    const count = this.#parameterCount;
    const opening = new ByteWriter().uint(MARKER.OK, 1).uint(id, 4).uint(0, 2).uint(count, 2).zeros(3).toBuffer();
    const parameters = Array<Buffer>(count).fill(encodeColumnDefinition(PARAMETER_COLUMN, mariadbMetadata));
    return [opening, ...parameters, ...(count > 0 && !deprecateEof ? [encodeEof({ status })] : [])];
  }

  /** Takes a COM_STMT_SEND_LONG_DATA. */
  addLongData(payload: Buffer): void {
    if (this.#failure) return;
    const reader = new ByteReader(payload, 5);
    const index = reader.uint(2);
    this.#longDataSize += reader.remaining + PIECE_OVERHEAD;
    if (index >= this.#parameterCount) this.fail(this.#mismatch());
    else if (this.#longDataSize > STATEMENT_LIMITS.values) this.fail(valuesTooLong());
    else {
      const pieces = this.#longData.get(index) ?? [];
      pieces.push(ownCopy(reader.rest()));
      this.#longData.set(index, pieces);
    }
  }

  /** Drops the long data, and makes the next execution fail. */
  fail(error: FusionError): void {
    this.reset();
    this.#failure = error;
  }

  reset(): void {
    this.#longData.clear();
    this.#longDataSize = 0;
    this.#failure = undefined;
  }

  /** The values of a COM_STMT_EXECUTE. This uses up the long data. */
  takeParameters(payload: Buffer): Parameter[] {
    try {
      if (this.#parameterCount > 0) this.#types = parameterTypes(payload, this.#parameterCount) ?? this.#types;
      if (this.#failure) throw this.#failure;
      if (this.#parameterCount === 0) return [];
      if (payload.length + this.#longDataSize > STATEMENT_LIMITS.values) throw valuesTooLong();
      if (!this.#types) throw this.#mismatch();
      return decodeParameters(payload, this.#types, this.#longData);
    } catch (cause) {
      // The packet has no count of its values, so a wrong count only shows up as a decoding error.
      throw hasCode(cause, 'FUSION_PROTOCOL_ERROR') ? this.#mismatch({ cause }) : cause;
    } finally {
      this.reset();
    }
  }

  #mismatch(options?: ErrorOptions): FusionError {
    const message = `The values do not match the statement's ${this.#parameterCount} placeholder(s).`;
    return new FusionError('FUSION_INVALID_VALUE', message, options);
  }
}

export function valuesTooLong(): FusionError {
  return limitExceeded('The values of a prepared statement are too long', STATEMENT_LIMITS.values, 'bytes');
}
