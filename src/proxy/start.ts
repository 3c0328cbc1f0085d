import { formatAddress } from '../config/endpoint.js';
import { messageOf } from '../errors/fusion-error.js';
import { Database } from './database.js';
import { PROXY_LIMITS } from './limits.js';
import {
  DEFAULT_HOST,
  databaseSettings,
  fusionOptions,
  loginPolicy,
  type PasswordSource,
  type ProxyOptions,
  wholeNumber,
} from './options.js';
import { ProxyServer } from './server.js';

export interface FusionProxy extends AsyncDisposable {
  /** Where a client on this machine reaches the proxy. */
  readonly host: string;
  readonly port: number;
  readonly user: string;
  readonly password: string;
  readonly passwordSource: PasswordSource;
  /** A mysql:// URL for clients. It holds the password. */
  readonly url: string;
  /** The database's host and port, if there is one. */
  readonly database: string | undefined;
  readonly connectionCount: number;
  /** Takes no new clients, lets statements and transactions finish for up to 30 s, and then ends the rest. */
  close(options?: { drainTimeoutMs?: number }): Promise<void>;
}

const LONGEST_TIMER_MS = 2 ** 31 - 1;
const WILDCARDS: Record<string, string> = { '0.0.0.0': '127.0.0.1', '::': '::1' };

/** Starts a MySQL wire proxy that runs Fusion commands itself and relays everything else to the database. */
export async function startProxy(options: ProxyOptions = {}): Promise<FusionProxy> {
  const { host: bound = DEFAULT_HOST, log = (): void => {} } = options;
  const wantedPort = wholeNumber(options.port ?? 0, '--port', 0, 65_535);
  const maxConnections = wholeNumber(
    options.maxConnections ?? PROXY_LIMITS.connections,
    '--max-connections',
    1,
    1_000_000,
  );
  const loginTimeoutMs = wholeNumber(
    options.loginTimeoutMs ?? PROXY_LIMITS.loginTimeoutMs,
    'loginTimeoutMs',
    1,
    LONGEST_TIMER_MS,
  );
  const settings = databaseSettings(options);
  const fusion = await fusionOptions(options);
  const login = await loginPolicy(options, settings);

  // The first visit learns what to offer clients. A database that is down now may be up when they come.
  const database = settings && new Database(settings);
  await database?.visit(database.address).catch((error) => log(`warning: ${messageOf(error)}`));

  const server = new ProxyServer({ database, fusion, login, loginTimeoutMs, log }, maxConnections);
  const port = await server.listen(bound, wantedPort);
  const host = WILDCARDS[bound] ?? bound;
  const { user, password, passwordSource } = login;
  const close: FusionProxy['close'] = ({ drainTimeoutMs = PROXY_LIMITS.drainTimeoutMs } = {}) =>
    server.close(Math.min(drainTimeoutMs, LONGEST_TIMER_MS));
  return {
    host,
    port,
    user,
    password,
    passwordSource,
    url: `mysql://${encodeURIComponent(user)}:${encodeURIComponent(password)}@${formatAddress(host, port)}`,
    database: settings && formatAddress(settings.host, settings.port),
    get connectionCount() {
      return server.connectionCount;
    },
    close,
    [Symbol.asyncDispose]: () => close(),
  };
}
