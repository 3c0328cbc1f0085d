import type { ResolvedSettings } from '../config/settings.js';
import { isSingleStore } from './server.js';
import type { SqlSession } from './sql-session.js';

export interface SafeUpdates {
  selectLimit: number;
  maxJoinSize: number;
}

export type GuardedSettings = ResolvedSettings & { safeUpdates?: SafeUpdates };

/** Returns false on SingleStore, which supports only `sql_select_limit`. */
export async function setSafeUpdates(session: SqlSession, { selectLimit, maxJoinSize }: SafeUpdates): Promise<boolean> {
  const isSupported = !(await isSingleStore(session));
  const others = isSupported ? `, sql_safe_updates = 1, max_join_size = ${maxJoinSize}` : '';
  await session.rows(`SET sql_select_limit = ${selectLimit}${others}`);
  return isSupported;
}
