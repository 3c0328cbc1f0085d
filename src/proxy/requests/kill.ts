import { FusionError } from '../../errors/fusion-error.js';
import type { ClientSession } from '../client/client-session.js';
import type { Peer } from '../context.js';
import { mysqlError } from '../protocol/mysql-error.js';
import type { UpstreamThread } from '../upstream/upstream.js';
import { isSingleStatement, matchStatement } from './statement-match.js';

const KILL = /KILL\s+(?:(?:HARD|SOFT)\s+)?(?:(QUERY)\s+|CONNECTION\s+)?'?(\d+)'?(?:\s+(-?\d+))?/iy;

/** The ids in the proxy's greetings. They are far above a server's, and still fit Java's int. */
export const CONNECTION_IDS = { first: 2_000_000_001, last: 2 ** 31 - 1 } as const;

export interface KillRequest {
  id: number;
  aggregator?: number;
  queryOnly: boolean;
}

export function parseKill(sql: string): KillRequest | undefined {
  const match = matchStatement(KILL, sql);
  if (!match || !isSingleStatement(sql)) return undefined;
  const [, query, id, aggregator] = match;
  return { id: Number(id), aggregator: aggregator ? Number(aggregator) : undefined, queryOnly: Boolean(query) };
}

/**
 * The work of a KILL that is the proxy's to answer. A client knows itself by the id in the greeting, or by
 * CONNECTION_ID(), which is the upstream's. Any other id is left to the database.
 */
export function planKill(
  request: KillRequest,
  { id: senderId, upstream }: ClientSession,
  peers: ReadonlyMap<number, Peer>,
): (() => Promise<undefined>) | undefined {
  const { id, queryOnly } = request;
  const isProxyId = id >= CONNECTION_IDS.first && id <= CONNECTION_IDS.last;
  // No two clients share a greeting's id, so the aggregator that a driver sends with it says nothing more.
  const isNamed = (peer: Peer): boolean => peer.id === id || (!!upstream && hasThread(peer, request, upstream.thread));
  const named = [...peers.values()].filter(isNamed);
  if (named.length === 0 && !isProxyId && upstream) return undefined;
  // A connection that was opened to cancel a statement may have been given the same number by another aggregator.
  const [target, ...others] = queryOnly && named.length > 1 ? named.filter((peer) => peer.id !== senderId) : named;
  return async () => {
    if (others.length > 0) throw ambiguity(id);
    if (!target || target.state === 'gone') throw mysqlError('UNKNOWN_THREAD', `Unknown thread id: ${id}`);
    await target.kill(queryOnly);
  };
}

/**
 * An id counts only at the sender's endpoint. Without an aggregator it names a thread of the sender's own aggregator,
 * or a client that was told that id: it cannot choose where the connection that cancels for it will land.
 */
function hasThread(peer: Peer, { id, aggregator }: KillRequest, sender: UpstreamThread): boolean {
  const isHere = ({ address }: UpstreamThread): boolean =>
    address.host === sender.address.host && address.port === sender.address.port;
  const fits = (thread: UpstreamThread, otherwise: number | undefined): boolean =>
    thread.id === id && thread.aggregator === (aggregator ?? otherwise);
  const current = peer.upstream?.thread;
  if (!current) return false;
  if (isHere(current) && fits(current, sender.aggregator)) return true;
  // mycli hangs up, logs in to the workspace that it had moved to, and kills by the id that it read before the move.
  const isLeftRunningHere = peer.state === 'abandoned' && isHere(current);
  return [...peer.toldThreads].some((told) => fits(told, told.aggregator) && (isHere(told) || isLeftRunningHere));
}

function ambiguity(id: number): FusionError {
  return new FusionError(
    'FUSION_AMBIGUOUS_NAME',
    `Nothing was killed: several clients of this proxy have the id ${id}. ` +
      `Put the @@aggregator_id of the one you mean after it, as in KILL QUERY ${id} 1.`,
  );
}
