import { COMMAND } from '../wire/constants.js';
import { type Command, peekPayload } from './command.js';
import type { FusionRunner } from './fusion-runner.js';
import { PROXY_LIMITS } from './limits.js';
import { noDatabaseError } from './no-database.js';
import { ServerError } from './server-error.js';
import type { Session } from './session.js';
import { commandPayload } from './upstream.js';

const HINT =
  '. If you meant USE WORKSPACE: this client sends only the first word after "use". ' +
  'Put the rest in quotes, as in: use "workspace reporting in group prod"';

/**
 * COM_INIT_DB. Command-line clients keep `use` for themselves and send its first argument this way, so
 * `use "workspace w"` is their USE WORKSPACE. A database that really has such a name comes first.
 */
export async function useDatabase(command: Command, session: Session, fusion: FusionRunner): Promise<void> {
  const { client, upstream } = session;
  const name = (await peekPayload(client, command, PROXY_LIMITS.opening)).subarray(1);
  const outline = session.charset.outline(name);
  const isFusion = fusion.claims(`USE ${outline}`);
  if (!isFusion && outline.toLowerCase() !== 'workspace') {
    if (!upstream) return session.reject(noDatabaseError());
    session.conditions = undefined;
    await upstream.relay(client, 'results');
    return;
  }

  await client.forward(undefined);
  const change = async (signal: AbortSignal): Promise<undefined> => {
    if (!upstream) throw noDatabaseError();
    await session.refreshCharsets();
    await upstream.request(commandPayload(COMMAND.INIT_DB, name)).catch((error) => {
      if (!(error instanceof ServerError)) throw error;
      if (isFusion) return fusion.run(`USE ${session.charset.decode(name)}`, signal);
      throw new ServerError({ ...error, message: error.message + HINT });
    });
  };
  await fusion.cancellable((signal) => session.answer(() => change(signal)));
}
