// A query for a caller that has its own bytes to send, and decodes the server's names and messages itself.
import { ByteReader } from '../../wire/byte-reader.js';
import { COLLATION } from '../../wire/constants.js';
import { type Connection, core, type Field, override, type Statement } from './internals.js';

/** The bytes before an error packet's message: the marker, the error number and the SQL state. */
const ERROR_HEAD = 9;
const EOF_LENGTH = 5;

/** What mysql2 drops from a reply, or decodes in the character set of the login. */
export interface ReplyEnding {
  errorMessage?: Buffer;
  /** The warning count of the last result set. */
  warnings?: number;
}

/** Sends `bytes`, which has one character for each byte, whatever the session's character set is. */
export function queryBytes(connection: Connection, bytes: string, options: object, ending: ReplyEnding): Statement {
  const { infileStreamFactory } = connection.config as { infileStreamFactory?: unknown };
  const query = core.createQuery({ infileStreamFactory, ...options, sql: bytes });
  override(query, 'execute', (inherited) => (packet) => {
    const proceed = (): boolean => inherited.execute.call(query, packet, connection);
    if (!packet) return inCharset(connection, COLLATION.BINARY, proceed);
    const { buffer, offset, end } = packet;
    if (packet.isError()) ending.errorMessage = buffer.subarray(offset + ERROR_HEAD, end);
    else if (end - offset === EOF_LENGTH && packet.isEOF()) ending.warnings = buffer.readUInt16LE(offset + 1);
    return proceed();
  });
  connection.addCommand(query);
  return query;
}

export function inCharset<Result>({ config }: Connection, collation: number, send: () => Result): Result {
  const { charsetNumber } = config;
  config.charsetNumber = collation;
  try {
    return send();
  } finally {
    config.charsetNumber = charsetNumber;
  }
}

/** Has mysql2 write statements and read names in UTF-8, whatever the login's character set was. */
export async function speakingUtf8<Result>(connection: Connection, work: () => Promise<Result>): Promise<Result> {
  const { config, clientEncoding } = connection as Connection & { clientEncoding: string };
  const { charsetNumber } = config;
  config.charsetNumber = COLLATION.UTF8MB4;
  Object.assign(connection, { clientEncoding: 'utf8' });
  try {
    return await work();
  } finally {
    config.charsetNumber = charsetNumber;
    Object.assign(connection, { clientEncoding });
  }
}

export function nameBytes(field: object): Buffer {
  const { _buf, _orgTableStart, _orgTableLength } = field as Field &
    Record<'_orgTableStart' | '_orgTableLength', number>;
  return new ByteReader(_buf, _orgTableStart + _orgTableLength).lengthEncoded();
}
