import { FusionError, hasCode } from '../../errors/fusion-error.js';
import { bindValues } from '../../sql/placeholders.js';
import { findPlaceholders } from '../../sql/text.js';
import { ByteReader } from '../../wire/byte-reader.js';
import { ByteWriter } from '../../wire/byte-writer.js';
import { encodeColumnDefinition } from '../../wire/column-definition.js';
import { COLLATION, COMMAND, MARKER, TYPE } from '../../wire/constants.js';
import { decodeParameters, type Parameter, parameterTypes } from '../../wire/execute-parameters.js';
import { encodeEof } from '../../wire/status-packets.js';
import type { ClientSession } from '../client/client-session.js';
import type { Command } from '../client/command.js';
import type { FusionRunner } from '../fusion/fusion-runner.js';
import { fusionPacketError, PROXY_LIMITS } from '../limits.js';
import { replyFormat } from '../protocol/capabilities.js';
import type { Charset } from '../protocol/charset.js';
import { mysqlError } from '../protocol/mysql-error.js';

const BLOB_TYPES: number[] = [TYPE.TINY_BLOB, TYPE.MEDIUM_BLOB, TYPE.LONG_BLOB, TYPE.BLOB];

/** A prepared Fusion command. It is parsed when it is executed, with its values written in. */
export class FusionStatement {
  readonly #sql: string;
  readonly parameterCount: number;
  readonly #session: ClientSession;
  readonly #fusion: FusionRunner;
  readonly #longData = new Map<number, Buffer[]>();
  #longDataSize = 0;
  #types: Buffer = Buffer.alloc(0);

  constructor(sql: string, session: ClientSession, fusion: FusionRunner) {
    this.#sql = sql;
    this.parameterCount = findPlaceholders(sql).length;
    this.#session = session;
    this.#fusion = fusion;
  }

  /** The reply to COM_STMT_PREPARE. Like that for a CALL, it leaves the columns to the execution. */
  describe(id: number): Buffer[] {
    const { request, status } = this.#session;
    const { deprecateEof, mariadbMetadata } = replyFormat(request);
    const count = this.parameterCount;
    const opening = new ByteWriter().uint(MARKER.OK, 1).uint(id, 4).uint(0, 2).uint(count, 2).zeros(3).toBuffer();
    const column = { name: '?', type: TYPE.VAR_STRING, characterSet: COLLATION.BINARY, length: 0 };
    const parameters = Array<Buffer>(count).fill(encodeColumnDefinition(column, mariadbMetadata));
    return [opening, ...parameters, ...(count > 0 && !deprecateEof ? [encodeEof({ status })] : [])];
  }

  async handle({ code, length }: Command): Promise<void> {
    const session = this.#session;
    const isTooLong = length + this.#longDataSize > PROXY_LIMITS.fusionPacket;
    const payload = isTooLong ? void (await session.client.forward(undefined)) : await session.client.read();
    switch (code) {
      case COMMAND.STMT_SEND_LONG_DATA:
        this.#longDataSize += length;
        if (payload) this.#addLongData(payload);
        return;
      case COMMAND.STMT_EXECUTE:
        await session.refreshCharsets();
        await this.#fusion.cancellable((signal) =>
          session.answer(() => this.#fusion.run(this.#bind(payload), signal), { binary: true }),
        );
        break;
      case COMMAND.STMT_RESET:
        await session.answer(() => undefined, { keepConditions: true });
        break;
      case COMMAND.STMT_FETCH:
        await session.refuse(mysqlError('NO_OPEN_CURSOR', 'A Fusion command sends all of its rows at once.'));
    }
    this.#longData.clear();
    this.#longDataSize = 0;
  }

  #addLongData(payload: Buffer): void {
    const reader = new ByteReader(payload, 5);
    const index = reader.uint(2);
    const pieces = this.#longData.get(index) ?? [];
    pieces.push(Buffer.from(reader.rest()));
    this.#longData.set(index, pieces);
  }

  #bind(payload: Buffer | undefined): string {
    if (!payload) throw fusionPacketError();
    const values = this.#readParameters(payload).map((parameter) => valueOfParameter(parameter, this.#session.charset));
    return bindValues(this.#sql, values);
  }

  #readParameters(payload: Buffer): Parameter[] {
    try {
      this.#types = parameterTypes(payload, this.parameterCount) ?? this.#types;
      return decodeParameters(payload, this.#types, this.#longData);
    } catch (cause) {
      if (!hasCode(cause, 'FUSION_PROTOCOL_ERROR')) throw cause;
      const message = `The values do not match the statement's ${this.parameterCount} placeholder(s).`;
      throw new FusionError('FUSION_INVALID_VALUE', message, { cause });
    }
  }
}

function valueOfParameter({ type, value }: Parameter, charset: Charset): unknown {
  if (!Buffer.isBuffer(value) || BLOB_TYPES.includes(type)) return value;
  const text = charset.decode(value);
  const isDecimal = (type === TYPE.NEWDECIMAL || type === TYPE.DECIMAL) && /^-?\d+(\.\d+)?$/.test(text);
  // These keep their exact digits. Whatever is not well formed is bound as a string.
  return isDecimal || (type === TYPE.JSON && isJsonObject(text)) ? { toSqlString: (): string => text } : text;
}

function isJsonObject(text: string): boolean {
  try {
    JSON.parse(text);
    return text.startsWith('{');
  } catch {
    return false;
  }
}
