import type { FusionSession } from '../built-ins/default-session.js';
import { FusionError } from '../errors/fusion-error.js';
import { type Attachment, attachmentOf } from './attachment.js';

export type { FusionOptions, Progress } from '../engine/run/host.js';
export type { ErrorCode } from '../errors/codes.js';
export { FusionError } from '../errors/fusion-error.js';
export type { DriverOptions, StatementExtras } from './options.js';

function find(connection: object): Attachment {
  const attachment = attachmentOf((connection as { connection?: object }).connection ?? connection);
  if (attachment) return attachment;
  throw new FusionError('FUSION_INVALID_VALUE', 'This is not a fusion-sql connection. From a pool, take one first.');
}

/** Which decoder reads this connection's rows. Takes a callback or a promise connection. */
export function decoderOf(connection: object): 'kernel' | 'mysql2' {
  return find(connection).decoder;
}

/** The session that runs this connection's Fusion commands. It has the management client and the current workspace. */
export async function fusionSessionOf(connection: object): Promise<FusionSession> {
  return find(connection).engine.session();
}
