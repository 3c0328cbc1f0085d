import { hasConfiguredAddress, type ResolvedSettings, resolveSettings } from '../../config/settings.js';
import { parseUrl } from '../../config/url.js';
import type { ConnectionFlags } from '../flags.js';

/** As in `mysql -u admin shop`, a plain word is a database and not a server. */
function isDatabaseName(argument: string): boolean {
  return argument !== 'localhost' && !/[.:/@]/.test(argument);
}

/** Flags beat the URL, which beats the environment. Undefined when none of them asks for a database. */
export async function connectionSettings(
  argument: string | undefined,
  flags: ConnectionFlags,
  askPassword: () => Promise<string>,
): Promise<ResolvedSettings | undefined> {
  const fromArgument = argument ? (isDatabaseName(argument) ? { database: argument } : parseUrl(argument)) : {};
  const { host, port, user, database, sslCa, sslCert, sslKey, localInfile } = flags;
  const password = flags.password === true ? await askPassword() : flags.password;
  const named = { host, port, user, password, database, sslCa, sslCert, sslKey, localInfile };
  const fromFlags = Object.entries(named).filter(([, value]) => value !== undefined);
  if (!argument && fromFlags.length === 0 && !hasConfiguredAddress()) return undefined;
  return resolveSettings({ ...fromArgument, ...Object.fromEntries(fromFlags) });
}
