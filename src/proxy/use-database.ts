import { COMMAND } from '../wire/constants.js';
import { type Command, peekPayload } from './command.js';
import type { FusionRunner } from './fusion-runner.js';
import { PROXY_LIMITS } from './limits.js';
import { noDatabaseError } from './no-database.js';
import { ServerError } from './server-error.js';
import type { Session } from './session.js';
import { commandPayload } from './upstream.js';

const HINT =
  'If you meant USE WORKSPACE: this client sends only the first word after "use". End the statement with \\g in ' +
  'place of ";", or put the rest in quotes: use "workspace reporting in group prod"';

/**
 * Command-line clients keep `use` for themselves and send its argument as a database name, so `use "workspace w"` is
 * their USE WORKSPACE. They send that name again at login when they reconnect.
 */
export function namesCommand(name: Buffer, session: Session, fusion: FusionRunner): boolean {
  return fusion.claims(`USE ${session.charset.outline(name)}`);
}

/** COM_INIT_DB. */
export async function useDatabase(command: Command, session: Session, fusion: FusionRunner): Promise<void> {
  const { client, upstream } = session;
  const name = (await peekPayload(client, command, PROXY_LIMITS.opening)).subarray(1);
  if (namesCommand(name, session, fusion) || /^workspace$/i.test(session.charset.outline(name))) {
    await client.forward(undefined);
    return fusion.cancellable((signal) => session.answer(() => enterNamed(name, session, fusion, signal)));
  }
  if (!upstream) return session.reject(noDatabaseError());
  session.conditions = undefined;
  await upstream.relay(client, 'results');
}

/** For a name that looks like USE WORKSPACE. A database that really has that name comes first. */
export async function enterNamed(
  name: Buffer,
  session: Session,
  fusion: FusionRunner,
  signal: AbortSignal,
): Promise<undefined> {
  await session.refreshCharsets();
  const refusal = await selectDatabase(name, session);
  if (!refusal) return;
  if (namesCommand(name, session, fusion)) await fusion.run(`USE ${session.charset.decode(name)}`, signal);
  else throw new ServerError({ ...refusal, message: `${refusal.message}. ${HINT}` });
}

async function selectDatabase(name: Buffer, { upstream }: Session): Promise<ServerError | undefined> {
  if (!upstream) return new ServerError({ ...noDatabaseError(), message: 'No database is configured' });
  try {
    await upstream.request(commandPayload(COMMAND.INIT_DB, name));
    return undefined;
  } catch (error) {
    if (error instanceof ServerError) return error;
    throw error;
  }
}
