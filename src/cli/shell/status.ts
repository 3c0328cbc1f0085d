import { messageOf } from '../../errors/fusion-error.js';
import { colorsFor, escapeToOneLine } from '../output/text.js';
import type { Link } from './backend/link.js';
import type { ShellConnection } from './backend/shell-connection.js';
import type { Shell } from './shell.js';

type Facts = Record<string, string | number | undefined>;

const LABEL_WIDTH = 16;

async function askServer(database: ShellConnection, signal: AbortSignal): Promise<Facts> {
  const sql = 'SELECT VERSION() AS version, @@version_comment AS comment, CURRENT_USER() AS user LIMIT 1';
  const [[server]] = await database.query<Facts[]>(sql, undefined, signal);
  return { Server: `${server?.version} ${server?.comment}`, User: server?.user };
}

function linkFacts(link: Link): Facts {
  if (link.id === undefined || link.lost) return {};
  return {
    'Connection ID': link.id,
    TLS: link.encryption ?? 'not in use',
    Transaction: link.inTransaction ? 'open' : 'none',
  };
}

async function databaseFacts(database: ShellConnection, signal: AbortSignal): Promise<Facts> {
  const server = await askServer(database, signal).catch((error) => ({ Server: messageOf(error) }));
  const { driver, database: name } = database.settings;
  const transport = driver === 'mysql' ? 'MySQL protocol' : `Data API over ${driver.toUpperCase()}`;
  return {
    Connection: `${database.serverName} (${transport})`,
    ...server,
    ...linkFacts(database.link),
    Database: name ?? 'none',
  };
}

export async function describeStatus(shell: Shell, signal: AbortSignal): Promise<string> {
  const { version, database, fusion, api } = shell.parts;
  const facts: Facts = {
    Shell: `fusion-sql ${version}`,
    ...(database ? await databaseFacts(database, signal) : { Connection: 'no database is configured' }),
    Workspace: fusion.workspace?.name,
    'Management API': fusion.enabled ? api : 'Fusion is switched off',
    Format: shell.format,
    Pager: shell.pager ?? 'off',
  };
  const { bold } = colorsFor(process.stdout);
  return Object.entries(facts)
    .filter(([, value]) => value !== undefined)
    .map(([label, value]) => `${bold(`${label}:`.padEnd(LABEL_WIDTH))}${escapeToOneLine(String(value))}\n`)
    .join('');
}
