import { compileLike } from '../../engine/result/like.js';
import { FusionError } from '../../errors/fusion-error.js';
import { skipTrivia } from '../../sql/text.js';
import type { EncodableResult } from '../../wire/result-encoding.js';
import type { ClientSession, Outcome } from '../client/client-session.js';
import { PROXY_LIMITS } from '../limits.js';
import { DEFAULT_PROFILE } from '../protocol/capabilities.js';
import { charsetNamed } from '../protocol/charset.js';
import { mysqlError } from '../protocol/mysql-error.js';
import { isSingleStatement, matchStatement } from './statement-match.js';

type Value = string | number | bigint | null;

/** What drivers and tools read when they connect. */
const VARIABLES: Record<string, Value> = {
  aggregator_id: 1,
  auto_increment_increment: 1,
  character_set_client: 'utf8mb4',
  character_set_connection: 'utf8mb4',
  character_set_database: 'utf8mb4',
  character_set_results: 'utf8mb4',
  character_set_server: 'utf8mb4',
  collation_connection: 'utf8mb4_general_ci',
  collation_database: 'utf8mb4_general_ci',
  collation_server: 'utf8mb4_general_ci',
  init_connect: '',
  interactive_timeout: 28_800,
  language: '',
  license: 'MIT',
  lower_case_table_names: 0,
  max_allowed_packet: PROXY_LIMITS.fusionPacket + 2,
  // SingleStore's connectors choose by this how to set up and reset a session.
  memsql_version: '8.9.0',
  net_buffer_length: 16_384,
  net_write_timeout: 60,
  performance_schema: 0,
  query_cache_size: 0,
  query_cache_type: 'OFF',
  read_only: 0,
  socket: '',
  sql_mode: '',
  sql_select_limit: 2n ** 64n - 1n,
  system_time_zone: 'UTC',
  time_zone: '+00:00',
  transaction_isolation: 'READ-COMMITTED',
  transaction_read_only: 0,
  tx_isolation: 'READ-COMMITTED',
  tx_read_only: 0,
  version: DEFAULT_PROFILE.version,
  version_comment: 'fusion-sql proxy (Fusion commands only)',
  wait_timeout: 28_800,
};

const LONGEST_PROBE = 4096;
const SETTING = /^SET\s+(?!GLOBAL\b|PASSWORD\b|@(?!@)|@@GLOBAL\b)/i;
const TRANSACTION_END = /COMMIT|ROLLBACK/iy;
const USE = /USE\s+`?([^`;\s]+)`?/iy;
const SELECT = /SELECT\s+([^;]+?)(?:\s+LIMIT\s+1)?(?=\s*(?:;|$))/iy;
const SELECT_ITEM = /^(@@(?:\w+\.)?(\w+)|(\w+)\(\s*\))(?:\s+(?:AS\s+)?[`'"]?(\w+)[`'"]?)?$/i;
const SHOW_VARIABLES = /SHOW\s+(?:SESSION\s+|GLOBAL\s+)?VARIABLES(?:\s+(?:LIKE|WHERE)\b([^;]*))?/iy;
const SHOW_NAMES = /SHOW\s+(DATABASE|SCHEMA|TABLE)S/iy;

export function noDatabaseError(): FusionError {
  return new FusionError(
    'FUSION_NO_DATABASE',
    'No database is configured: this proxy serves Fusion commands only (SHOW FUSION COMMANDS lists them). ' +
      'Start it with a database URL to run other SQL.',
  );
}

/** Answers the statements that clients send on connecting, and refuses all other SQL. */
export function answerProbe(statement: string, session: ClientSession, user: string): Outcome {
  const sql = statement.slice(skipTrivia(statement, 0));
  if (sql.length > LONGEST_PROBE || !isSingleStatement(sql)) throw noDatabaseError();
  if (SETTING.test(sql)) return applySettings(sql, session);
  if (matchStatement(TRANSACTION_END, sql)) return undefined;
  // After a reset, SingleStore's .NET connector selects the database that it logged in with.
  if (matchStatement(USE, sql)?.[1] === session.charset.outline(session.request.database)) return undefined;

  const variables = { ...VARIABLES, autocommit: Number(session.autocommit) };
  const selected = matchStatement(SELECT, sql)?.[1];
  if (selected) {
    const functions = {
      connection_id: session.id,
      current_user: user,
      database: null,
      schema: null,
      user,
      version: DEFAULT_PROFILE.version,
    };
    return select(selected, variables, functions);
  }
  const shown = matchStatement(SHOW_VARIABLES, sql);
  if (shown) return showVariables(variables, shown[1]);
  const kind = matchStatement(SHOW_NAMES, sql)?.[1];
  if (kind) return { columns: [{ name: /^t/i.test(kind) ? 'Tables' : 'Database', type: 'STRING' }], rows: [] };
  throw noDatabaseError();
}

function applySettings(sql: string, session: ClientSession): undefined {
  const autocommit = /\bautocommit\s*=\s*(\w+)/i.exec(sql)?.[1];
  if (autocommit) session.autocommit = /^(1|on|true)$/i.test(autocommit);
  const charset = /\bNAMES\s+['"`]?(\w+)/i.exec(sql)?.[1];
  if (charset) session.charset = session.resultCharset = charsetNamed(charset);
}

function select(list: string, variables: Record<string, Value>, functions: Record<string, Value>): EncodableResult {
  const items = list.split(',').map((item) => {
    const [, expression, variable, called, alias] = SELECT_ITEM.exec(item.trim()) ?? [];
    const [values, name] = variable ? [variables, variable.toLowerCase()] : [functions, called?.toLowerCase() ?? ''];
    if (Object.hasOwn(values, name)) return { name: alias ?? expression ?? '', value: values[name] };
    throw variable ? mysqlError('UNKNOWN_VARIABLE', `Unknown system variable '${variable}'`) : noDatabaseError();
  });
  return {
    columns: items.map(({ name, value }) => ({
      name,
      type: typeof value === 'string' || value === null ? 'STRING' : 'INTEGER',
    })),
    rows: [items.map(({ value }) => value)],
  };
}

/** Clients filter by a pattern or by a list of names, so each quoted text in the filter is taken as a pattern. */
function showVariables(variables: Record<string, Value>, filter: string | undefined): EncodableResult {
  const patterns = filter?.match(/(?<=['"])[\w%\\]+(?=['"])/g) ?? [];
  const isWanted = (name: string): boolean => patterns.some((pattern) => compileLike(pattern)(name));
  return {
    columns: [
      { name: 'Variable_name', type: 'STRING' },
      { name: 'Value', type: 'STRING' },
    ],
    rows: Object.entries(variables).filter(([name]) => filter === undefined || isWanted(name)),
  };
}
