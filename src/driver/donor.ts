import { once } from 'node:events';
import type { Arrival } from '../session/move.js';
import type { Attached } from './attached.js';
import { core } from './mysql2/internals.js';
import { readSocket } from './mysql2/socket-reader.js';
import { adoptSocket, wiringOf } from './mysql2/sockets.js';
import { queuedSession } from './mysql2/text-queries.js';
import { setUpSession } from './session-setup.js';

/** Logs in on a second connection, the donor, which sends a KILL or gives its socket to the first. */
export async function openDonor(attachment: Attached, changes: object, signal: AbortSignal): Promise<Arrival> {
  const { connection, settings, wiring } = attachment;
  const config = Object.assign(Object.create(Object.getPrototypeOf(connection.config)), connection.config, changes);
  const donor = new core.Connection({ config });
  const donorWiring = wiringOf(donor);
  const session = queuedSession(donor);
  // mysql2 does not fail the queries of a connection that was closed on purpose, so they race against this promise.
  const failure = new Promise<never>((_, reject) => donor.on('error', reject));
  failure.catch(() => {});
  const discard = (): void => {
    donor.close();
    donor.stream.destroy();
    donor.emit('error', signal.reason);
  };
  const ping = (): void => donor.ping((error) => donor.emit(error ? 'error' : 'idle', error));
  const idle = (): Promise<unknown> => Promise.race([failure, once(donor, 'idle', { signal })]);

  donor.once('connect', () => {
    setUpSession(donor, settings);
    ping();
  });
  await idle().catch((error) => {
    discard();
    throw error;
  });
  return {
    ...session,
    rows: (sql) => Promise.race([failure, session.rows(sql)]),
    negotiatesTypes: settings.extendedTypes,
    discard,
    async adopt(): Promise<void> {
      // After a change of character set, mysql2 sends a query of its own. The ping waits for that to finish.
      ping();
      await idle();
      signal.throwIfAborted();
      adoptSocket(connection, wiring, donor, donorWiring);
      if (settings.accelerate) readSocket(connection);
    },
  };
}
