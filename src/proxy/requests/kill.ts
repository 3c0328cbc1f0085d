import type { ClientSession } from '../client/client-session.js';
import type { Peer } from '../context.js';
import { mysqlError } from '../protocol/mysql-error.js';
import { isSingleStatement, matchStatement } from './statement-match.js';

const KILL = /KILL\s+(?:(?:HARD|SOFT)\s+)?(?:(QUERY)\s+|CONNECTION\s+)?'?(\d+)'?/iy;

/** The ids in the proxy's greetings. They are far above a server's, and still fit Java's int. */
export const CONNECTION_IDS = { first: 2_000_000_001, last: 2 ** 31 - 1 } as const;

export interface KillRequest {
  id: number;
  queryOnly: boolean;
}

export function parseKill(sql: string): KillRequest | undefined {
  const match = matchStatement(KILL, sql);
  return match && isSingleStatement(sql) ? { id: Number(match[2]), queryOnly: Boolean(match[1]) } : undefined;
}

/**
 * The work of a KILL that is the proxy's to answer. A client knows itself by the id in the greeting, or by
 * CONNECTION_ID(), which is the server's. Any other id is left to the database.
 */
export function planKill(
  { id, queryOnly }: KillRequest,
  { upstream }: ClientSession,
  peers: ReadonlyMap<number, Peer>,
): (() => Promise<undefined>) | undefined {
  const hasThread = (peer: Peer): boolean =>
    peer.upstream?.threadId === id && Boolean(upstream?.isAt(peer.upstream.address));
  const all = [...peers.values()];
  const target = peers.get(id) ?? all.find(hasThread) ?? all.find((peer) => peer.formerThreadId === id);
  const isProxyId = id >= CONNECTION_IDS.first && id <= CONNECTION_IDS.last;
  if (!target && !isProxyId && upstream) return undefined;
  return async () => {
    if (!target) throw mysqlError('UNKNOWN_THREAD', `Unknown thread id: ${id}`);
    await target.cancelStatement();
    if (!queryOnly) target.end('killed');
  };
}
