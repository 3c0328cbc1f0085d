// Declares functions in a database. Those that use our link are ours, and no others are touched.
import { createHash } from 'node:crypto';
import { configError } from '../config/environment.js';
import { plainQuery, type Row } from '../connect/plain-query.js';
import { messageOf } from '../errors/fusion-error.js';
import { quoteString } from '../sql/quoting.js';
import { quoteName } from '../sql/text.js';
import type { Column } from './column.js';
import { registrationError } from './failures.js';
import { checkedName, type Signature } from './signature.js';
import type { Queryable } from './types.js';

export interface Declarations {
  readonly functions: readonly Signature[];
  /** Neither of these holds a backslash, so a statement means the same in every SQL mode. */
  readonly url: string;
  readonly secret: string;
  readonly format: 'ROWDAT_1' | 'JSON';
  readonly link: string;
}

const LINK_DESCRIPTION = 'fusion-sql functions';

export function checkedUrl(given: string): string {
  const url = URL.canParse(given) ? new URL(given) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.href !== url.origin + url.pathname) {
    throw configError('The public URL must start with http:// or https://, and have no user, query or fragment.');
  }
  return url.href.replace(/\/$/, '');
}

/** By default servers at different addresses have different links, so that neither can take the other's functions. */
export function linkName(given: string | undefined, url: string): string {
  return checkedName(given ?? `fusion_sql_${createHash('sha256').update(url).digest('hex').slice(0, 12)}`, 'a link');
}

const listOf = (columns: readonly Column[]): string =>
  `(${columns.map(({ name, sql }) => `${quoteName(name)} ${sql}`).join(', ')})`;

export function createStatements({ functions, url, secret, format, link }: Declarations): string[] {
  const credentials = JSON.stringify({ headers: { Authorization: `Bearer ${secret}` } });
  return [
    `CREATE LINK ${quoteName(link)} AS HTTP CREDENTIALS ${quoteString(credentials)} DESCRIPTION '${LINK_DESCRIPTION}'`,
    ...functions.map(({ name, args, results, isTable, path }) => {
      const returns = isTable ? `TABLE${listOf(results)}` : results[0]?.sql;
      const service = `REMOTE SERVICE ${quoteString(url + path)} FORMAT ${format} LINK ${quoteName(link)}`;
      return `CREATE EXTERNAL FUNCTION ${quoteName(name)}${listOf(args)} RETURNS ${returns} AS ${service}`;
    }),
  ];
}

const cell = (row: Row, column: RegExp): string =>
  String(Object.entries(row).find(([name]) => column.test(name))?.[1] ?? '');
const isSame = (one: string, other: string): boolean => one.toLowerCase() === other.toLowerCase();

/** Throws before anything is changed if one of the `wanted` names, or the link's, is somebody else's. */
async function dropStatements(connection: Queryable, link: string, wanted: readonly string[]): Promise<string[]> {
  if (typeof connection?.query !== 'function') {
    throw configError('Registration takes a promise connection or pool. Await it first.');
  }
  const existing = (await plainQuery(connection, 'SHOW FUNCTIONS')).map((row) => ({
    name: cell(row, /^Functions_in_/i),
    link: cell(row, /^Link$/i),
  }));
  const ours = existing.filter((each) => each.link === link).map(({ name }) => name);
  // An overloaded name can be both ours and another's.
  const taken = existing.find(
    (each) => each.link !== link && [...wanted, ...ours].some((name) => isSame(name, each.name)),
  );
  if (taken) {
    const takeOver = taken.link && ` If it is from an earlier address of this server, give ${taken.link} as the link.`;
    throw registrationError(
      `Nothing was changed: the database has a function ${taken.name} that is not this server's.${takeOver}`,
    );
  }
  const linkRow = (await plainQuery(connection, 'SHOW LINKS')).find((row) => isSame(cell(row, /^Link$/i), link));
  if (linkRow && (cell(linkRow, /^Link$/i) !== link || cell(linkRow, /^Description$/i) !== LINK_DESCRIPTION)) {
    throw registrationError(`Nothing was changed: the database has a link ${link} that is not this server's.`);
  }
  return [
    ...ours.map((name) => `DROP FUNCTION ${quoteName(name)}`),
    // SHOW LINKS may leave out HTTP links, and then only its functions show that the link is there.
    ...(linkRow || ours.length > 0 ? [`DROP LINK ${quoteName(link)}`] : []),
  ];
}

/** Nothing says OR REPLACE, so a function that another creates meanwhile is safe too. The cloud has none for links. */
export async function register(connection: Queryable, declarations: Declarations): Promise<void> {
  const { functions, link, secret } = declarations;
  const names = functions.map(({ name }) => name);
  for (const sql of [...(await dropStatements(connection, link, names)), ...createStatements(declarations)]) {
    await plainQuery(connection, sql).catch((error) => {
      // The error is not kept as a cause: it holds the statement, and a syntax error quotes any part of that.
      const reason = messageOf(error)
        .replace(/ near ['"].*/s, '')
        .replaceAll(secret, '***');
      throw registrationError(`Registration stopped at ${/^.*?`.*?`/s.exec(sql)?.[0]}: ${reason}`);
    });
  }
}

export async function unregister(connection: Queryable, { link }: Declarations): Promise<void> {
  for (const sql of await dropStatements(connection, link, [])) await plainQuery(connection, sql);
}
