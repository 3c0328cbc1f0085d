import { endpointAddress } from '../config/endpoint.js';
import { FusionError } from '../errors/fusion-error.js';
import { COMMAND, STATUS } from '../wire/constants.js';
import { charsetOfCollation } from './charset.js';
import type { Database } from './database.js';
import { ignoreRefusal, ServerError } from './server-error.js';
import type { Session } from './session.js';
import { commandPayload, type Upstream } from './upstream.js';

/** A driver sets these once, when it connects, and relies on them afterwards. It cannot know that it has moved. */
const CARRIED_VARIABLES = [
  'autocommit',
  'character_set_client',
  'character_set_results',
  'collation_connection',
  'sql_mode',
  'time_zone',
  'tx_isolation',
  'transaction_isolation',
  'enable_extended_types_metadata',
  'vector_type_project_format',
];

/** Access to the database is denied, or it is unknown. */
const DATABASE_REFUSALS = [1044, 1049];

/** Opens the endpoint for the session, as like its present connection as can be. That one is left as it was. */
export async function openLike(
  session: Session,
  current: Upstream,
  database: Database,
  target: { endpoint: string; database?: string },
  signal: AbortSignal,
): Promise<Upstream> {
  await current.refreshStatus();
  if (current.status & STATUS.IN_TRANSACTION) {
    throw new FusionError(
      'FUSION_INVALID_STATE',
      'Cannot change workspace inside a transaction. Commit or roll back first.',
    );
  }
  const address = endpointAddress(target.endpoint, current.address.port);
  const login = (name: Buffer): Promise<Upstream> =>
    database.open(address, { ...session.request, database: name }, signal);
  const next = await (target.database === undefined
    ? keepingDatabase(await currentDatabase(session, current), login)
    : login(charsetOfCollation(session.request.collation).encode(target.database)));
  await next.within(signal, () => carryVariables(current, next));
  return next;
}

/** The name, in the character set of a login. */
async function currentDatabase(session: Session, current: Upstream): Promise<Buffer> {
  const name = (await current.value('SELECT DATABASE()')) ?? Buffer.alloc(0);
  return charsetOfCollation(session.request.collation).encode(session.resultCharset.decode(name));
}

/** A workspace that lacks the current database is entered with none. */
async function keepingDatabase(name: Buffer, login: (name: Buffer) => Promise<Upstream>): Promise<Upstream> {
  try {
    return await login(name);
  } catch (error) {
    if (error instanceof ServerError && DATABASE_REFUSALS.includes(error.errno)) return login(Buffer.alloc(0));
    throw error;
  }
}

async function carryVariables(from: Upstream, to: Upstream): Promise<void> {
  for (const name of CARRIED_VARIABLES) {
    const wanted = await literalOf(from, name);
    const present = wanted && (await literalOf(to, name));
    if (present === undefined || wanted === present) continue;
    await to.request(commandPayload(COMMAND.QUERY, `SET @@${name} = ${wanted}`));
  }
}

/** The variable's value as SQL, or undefined if the server does not have it. */
async function literalOf(upstream: Upstream, name: string): Promise<string | undefined> {
  const literal = (value: Buffer | undefined): string => {
    if (value === undefined) return 'NULL';
    const text = value.toString();
    return /^\d+$/.test(text) ? text : `'${text.replace(/['\\]/g, '')}'`;
  };
  return upstream.value(`SELECT @@${name}`).then(literal, ignoreRefusal);
}
