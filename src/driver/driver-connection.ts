// The connection as a Fusion handler sees it.
import { once } from 'node:events';
import { MYSQL_PORT } from '../config/endpoint.js';
import type { HostConnection } from '../engine/run/host.js';
import { FusionError } from '../errors/fusion-error.js';
import { type Arrival, moveSession } from '../session/move.js';
import type { RawSession } from '../session/server.js';
import { identifyThread, killQuery, type Thread } from '../session/thread.js';
import type { RowSet } from '../wire/result-collector.js';
import type { Attached } from './attached.js';
import type { HeldStatement } from './mysql2/held-statement.js';
import { core } from './mysql2/internals.js';
import { abandonRequest, rawQuery } from './mysql2/raw-query.js';
import { readSocket } from './mysql2/socket-reader.js';
import { adoptSocket, sessionKind, wiringOf } from './mysql2/sockets.js';
import { heldSession, queuedSession } from './mysql2/text-queries.js';
import { setUpSession } from './session-setup.js';

const LONGEST_LOGIN_MS = 10_000;

function heldBy({ held }: Attached): HeldStatement {
  if (held) return held;
  throw new FusionError('FUSION_INVALID_STATE', 'A handler can use the connection only while its command runs.');
}

/** Logs in on a second connection, the donor, whose socket the program's connection can then take. */
async function openDonor(attachment: Attached, changes: object, signal: AbortSignal): Promise<Arrival> {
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

const threads = new WeakMap<object, Thread>();

function rawSession(attachment: Attached): RawSession {
  const { connection } = attachment;
  const held = heldBy(attachment);
  const session = heldSession(held);
  const isStateless = sessionKind(connection) === 'stateless';
  return {
    ...session,
    isStateless,
    raw: async (sql, limit) => (await held.ahead<RowSet>((settle) => rawQuery(connection, sql, limit, settle)))[0],
    async interrupter() {
      if (isStateless) return async () => abandonRequest(connection);
      const thread = threads.get(session.link()) ?? (await identifyThread(session, connection.threadId));
      threads.set(session.link(), thread);
      return () => kill(attachment, thread);
    },
  };
}

/** Sends KILL QUERY on a second connection, because the first one is busy. */
async function kill(attachment: Attached, target: Thread): Promise<void> {
  const { stream, connectTimeout } = attachment.connection.config;
  if (stream && typeof stream !== 'function') return;
  const signal = AbortSignal.timeout(connectTimeout || LONGEST_LOGIN_MS);
  const sender = await openDonor(attachment, {}, signal);
  try {
    await sender.rows(killQuery(target, target.aggregator ? undefined : await identifyThread(sender, 0)));
  } finally {
    sender.discard();
  }
}

export function hostConnection(attachment: Attached): HostConnection {
  const { connection } = attachment;
  return {
    query: async (sql, values) => heldBy(attachment).query(sql, values),
    rawSession: async () => rawSession(attachment),
    async switchTo(destination, signal) {
      const { stream, port = MYSQL_PORT } = connection.config;
      if (destination.endpoint !== undefined && stream && typeof stream !== 'function') {
        throw new FusionError(
          'FUSION_NOT_SUPPORTED',
          'USE WORKSPACE needs the stream option to be a function, not one stream.',
        );
      }
      await moveSession(
        {
          current: heldSession(heldBy(attachment)),
          kind: sessionKind(connection),
          port,
          open: (address, database) => openDonor(attachment, { ...address, socketPath: undefined, database }, signal),
        },
        destination,
        signal,
      );
    },
  };
}
