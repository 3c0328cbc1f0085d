// How a connection is named in a KILL. Behind one SingleStore endpoint each aggregator numbers its own connections.
import { FusionError } from '../errors/fusion-error.js';
import { isRefusal, readSystemVariable, type SqlSession } from './sql-session.js';

export interface Thread {
  id: number;
  /** Undefined if the server has no aggregators, or refused the query. */
  aggregator: number | undefined;
}

/** Call it right after the login: a session that is running a statement cannot be asked. */
export async function identifyThread(session: SqlSession, id: number): Promise<Thread> {
  const answer = await readSystemVariable(session, 'aggregator_id').catch((error) => {
    if (!isRefusal(error)) throw error;
  });
  return { id, aggregator: answer && /^\d+$/.test(answer) ? Number(answer) : undefined };
}

/** The statement with which `sender`, a connection to the same endpoint, stops what `target` is running. */
export function killQuery(target: Thread, sender: Thread | undefined): string {
  if (target.aggregator !== undefined) return `KILL QUERY ${target.id} ${target.aggregator}`;
  if (sender?.aggregator === undefined) return `KILL QUERY ${target.id}`;
  throw new FusionError(
    'FUSION_INVALID_STATE',
    `The aggregator of connection ${target.id} is not known, so a KILL could stop someone else's statement.`,
  );
}
