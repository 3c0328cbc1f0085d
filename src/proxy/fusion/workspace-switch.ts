import type { Mover } from '../../session/move.js';
import type { ClientSession } from '../client/client-session.js';
import { charsetOfCollation } from '../protocol/charset.js';
import type { UpstreamConnector } from '../upstream/connector.js';
import type { Upstream } from '../upstream/upstream.js';

/** The proxy's part in moving one client to another upstream. */
export function upstreamMover(
  session: ClientSession,
  current: Upstream,
  connector: UpstreamConnector,
  signal: AbortSignal,
): Mover {
  return {
    current: current.asSqlSession(session),
    kind: 'own',
    port: current.thread.address.port,
    async open(address, name = '') {
      const database = charsetOfCollation(session.request.collation).encode(name);
      const next = await connector.open(address, { ...session.request, database }, signal);
      return {
        ...next.asSqlSession(),
        negotiatesTypes: false,
        adopt: () => session.useUpstream(next),
        discard: () => next.close(),
      };
    },
  };
}
