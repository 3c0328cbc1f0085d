import { endpointAddress } from '../../config/endpoint.js';
import { FusionError, messageOf } from '../../errors/fusion-error.js';
import { COMMAND, STATUS } from '../../wire/constants.js';
import type { ClientSession } from '../client/client-session.js';
import { charsetOfCollation } from '../protocol/charset.js';
import { ignoreRefusal } from '../protocol/mysql-error.js';
import type { UpstreamConnector } from '../upstream/connector.js';
import { commandPayload, type Upstream } from '../upstream/upstream.js';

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

/** Opens the endpoint for the session, as like its present connection as can be. That one is left as it was. */
export async function openLike(
  session: ClientSession,
  current: Upstream,
  connector: UpstreamConnector,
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
  const name = target.database ?? (await currentDatabase(session, current));
  const request = { ...session.request, database: charsetOfCollation(session.request.collation).encode(name) };
  try {
    const next = await (target.database === undefined
      ? connector.openAnywhere(address, request, signal)
      : connector.open(address, request, signal));
    await next.within(signal, () => carryVariables(current, next));
    return next;
  } catch (cause) {
    const message = `This connection stays where it was. ${messageOf(cause)}`;
    throw new FusionError('FUSION_CONNECTION_ERROR', message, { cause });
  }
}

async function currentDatabase(session: ClientSession, current: Upstream): Promise<string> {
  return session.resultCharset.decode((await current.value('SELECT DATABASE()')) ?? Buffer.alloc(0));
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
