import { COMMAND } from '../../wire/constants.js';
import type { ClientSession } from '../client/client-session.js';
import { type Command, peekPayload } from '../client/command.js';
import type { FusionRunner } from '../fusion/fusion-runner.js';
import { PROXY_LIMITS } from '../limits.js';
import { MysqlError } from '../protocol/mysql-error.js';
import { commandPayload } from '../upstream/upstream.js';
import { noDatabaseError } from './no-database.js';
import { inTurn } from './turns.js';

function hintFor(word: string): string {
  const example = `${word.toLowerCase()} reporting${word === 'WORKSPACE' ? ' in group prod' : ''}`;
  return (
    `If you meant USE ${word}: this client sends only the first word after "use". End the statement with \\g in ` +
    `place of ";". In mariadb, you can also put the rest in quotes: use "${example}"`
  );
}

/**
 * Command-line clients keep `use` for themselves and send its argument as a database name, so `use "workspace w"` is
 * their USE WORKSPACE. They send that name again at login when they reconnect.
 */
export function namesCommand(name: Buffer, session: ClientSession, fusion: FusionRunner): boolean {
  return fusion.engine.claims(`USE ${session.charset.outline(name)}`);
}

/** COM_INIT_DB. */
export async function useDatabase(command: Command, session: ClientSession, fusion: FusionRunner): Promise<void> {
  const { client, upstream } = session;
  const name = (await peekPayload(client, command, PROXY_LIMITS.opening)).subarray(1);
  if (namesCommand(name, session, fusion) || fusion.engine.mayMoveSession(`USE ${session.charset.outline(name)}`)) {
    await client.forward(undefined);
    return fusion.cancellable((signal) => session.answer(() => enterNamed(name, session, fusion, signal)));
  }
  if (!upstream) return session.reject(noDatabaseError());
  session.conditions = undefined;
  await upstream.relay(client, 'results');
}

/** For a name that looks like the rest of a command such as USE CLUSTER. A database that really has that name comes first. */
export async function enterNamed(
  name: Buffer,
  session: ClientSession,
  fusion: FusionRunner,
  signal: AbortSignal,
): Promise<undefined> {
  await session.refreshCharsets();
  const refusal = await selectDatabase(name, session);
  if (!refusal) return;
  if (!namesCommand(name, session, fusion)) {
    const hint = hintFor(session.charset.outline(name).toUpperCase());
    throw new MysqlError({ ...refusal, message: `${refusal.message}. ${hint}` });
  }
  await inTurn(name.length, signal, () => fusion.run(`USE ${session.charset.decode(name)}`, signal));
}

async function selectDatabase(name: Buffer, { upstream }: ClientSession): Promise<MysqlError | undefined> {
  if (!upstream) return new MysqlError({ ...noDatabaseError(), message: 'No database is configured' });
  try {
    await upstream.request(commandPayload(COMMAND.INIT_DB, name));
    return undefined;
  } catch (error) {
    if (error instanceof MysqlError) return error;
    throw error;
  }
}
