// The connection as a Fusion handler sees it.
import { MYSQL_PORT } from '../config/endpoint.js';
import type { HostConnection } from '../engine/run/host.js';
import { FusionError } from '../errors/fusion-error.js';
import { moveSession } from '../session/move.js';
import type { RawSession } from '../session/server.js';
import type { RowSet } from '../wire/result-collector.js';
import type { Attached } from './attached.js';
import { openDonor } from './donor.js';
import { interrupt, learnThread } from './interrupt.js';
import type { HeldStatement } from './mysql2/held-statement.js';
import { rawQuery } from './mysql2/raw-query.js';
import { sessionKind } from './mysql2/sockets.js';
import { heldSession } from './mysql2/text-queries.js';

function heldBy({ held }: Attached): HeldStatement {
  if (held) return held;
  throw new FusionError('FUSION_INVALID_STATE', 'A handler can use the connection only while its command runs.');
}

function rawSession(attachment: Attached): RawSession {
  const { connection } = attachment;
  const held = heldBy(attachment);
  return {
    ...heldSession(held),
    isStateless: sessionKind(connection) === 'stateless',
    raw: async (sql, limit) => (await held.ahead<RowSet>((settle) => rawQuery(connection, sql, limit, settle)))[0],
    async interrupter() {
      await learnThread(held);
      return () => interrupt(attachment, () => true);
    },
  };
}

export function hostConnection(attachment: Attached): HostConnection {
  const { connection } = attachment;
  return {
    async query(sql, values) {
      const held = heldBy(attachment);
      const text = connection.format(sql, values ?? []);
      if (held.callerSignal || held.statement.options.timeout) await learnThread(held, sql);
      return held.query(text);
    },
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
