import type { Expansion } from '../../engine/compose/with-listings.js';
import { FusionError } from '../../errors/fusion-error.js';
import { ByteWriter } from '../../wire/byte-writer.js';
import { COMMAND } from '../../wire/constants.js';
import type { ClientSession } from '../client/client-session.js';
import type { Charset } from '../protocol/charset.js';
import { errorFields } from '../protocol/mysql-error.js';
import { commandPayload, type Upstream } from '../upstream/upstream.js';

/** Answers a WITH whose tables are listings with the upstream's reply to the SQL that it stands for. True if that succeeded. */
export async function relayExpanded(
  session: ClientSession,
  expand: () => Promise<Expansion>,
  { binary = false, moreFollows = false },
): Promise<boolean> {
  let payload: Buffer;
  let statementId: number | undefined;
  let expansion: Expansion;
  session.conditions = [];
  try {
    expansion = await expand();
    const text = expansion.needsUtf8 ? Buffer.from(expansion.sql) : session.charset.encode(expansion.sql);
    payload = commandPayload(binary ? COMMAND.STMT_PREPARE : COMMAND.QUERY, text);
    // Only a prepared statement gives binary rows.
    if (binary) statementId = await session.upstream?.prepare(payload);
  } catch (error) {
    await session.refuse(errorFields(error), session.conditions);
    return false;
  }
  // Expanding fails without one.
  const upstream = session.upstream as Upstream;
  const naming = (code: number): ByteWriter => new ByteWriter().uint(code, 1).uint(statementId ?? 0, 4);
  if (binary) payload = naming(COMMAND.STMT_EXECUTE).uint(0, 1).uint(1, 4).toBuffer();
  session.conditions = undefined;
  const { failed } = await upstream.relay(session.client, 'results', { payload, moreFollows, shift: expansion.shift });
  if (binary) await upstream.pass(naming(COMMAND.STMT_CLOSE).toBuffer());
  return !failed;
}

/** Such a statement is decoded and encoded again, which would change raw bytes in a string. */
export function wholeText(bytes: Buffer, charset: Charset): string {
  const text = charset.decode(bytes);
  if (charset.encode(text).equals(bytes)) return text;
  throw new FusionError(
    'FUSION_INVALID_VALUE',
    "A statement with a listing in it must be text. Write other bytes as X'…'.",
  );
}
