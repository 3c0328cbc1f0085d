import { FusionError } from '../errors/fusion-error.js';
import { isRefusal, literalOf, readSystemVariable, type SqlSession } from './sql-session.js';

/** Alternative names for one setting. A server may support only one of them. */
type Names = readonly [string, ...string[]];

const TYPE_METADATA = 'enable_extended_types_metadata';
const TYPE_SETTINGS: Names[] = [[TYPE_METADATA], ['vector_type_project_format']];

/** A driver or a script sets these once, and relies on them afterwards. */
const COMMON_SETTINGS: Names[] = [
  ['character_set_client'],
  ['character_set_results'],
  ['collation_connection'],
  ['sql_mode'],
  ['time_zone'],
  ['transaction_isolation', 'tx_isolation'],
  ['autocommit'],
];

export interface NewSession extends SqlSession {
  /** Whether its driver requests extended types itself, and falls back if the server lacks them. */
  readonly negotiatesTypes: boolean;
}

/** Gives `to` the settings of `from`, or throws. */
export async function carrySettings(from: SqlSession, to: NewSession): Promise<void> {
  const doesWithoutTypes = to.negotiatesTypes && !(await find(to, [TYPE_METADATA]));
  for (const names of doesWithoutTypes ? COMMON_SETTINGS : [...TYPE_SETTINGS, ...COMMON_SETTINGS]) {
    const wanted = await find(from, names);
    if (!wanted) continue;
    const present = await find(to, names);
    // If only the old server has the variable, it matters only when this session changed it from the global value.
    const given = present ? present.value : await readSystemVariable(from, `GLOBAL.${wanted.name}`);
    if (wanted.value !== given) await assign(to, (present ?? wanted).name, wanted.value);
  }
}

async function find(session: SqlSession, names: Names): Promise<{ name: string; value: string | null } | undefined> {
  for (const name of names) {
    const value = await readSystemVariable(session, name);
    if (value !== undefined) return { name, value };
  }
  return undefined;
}

async function assign(session: SqlSession, name: string, value: string | null): Promise<void> {
  const assignment = `${name} = ${literalOf(value)}`;
  // Without SESSION, an isolation level would hold for one transaction only.
  await session.rows(`SET @@SESSION.${assignment}`).catch((cause) => {
    if (!isRefusal(cause)) throw cause;
    const message = `The new server refuses this session's ${assignment}, so change that first: ${cause.message}`;
    throw new FusionError('FUSION_CONNECTION_ERROR', message, { cause });
  });
}
