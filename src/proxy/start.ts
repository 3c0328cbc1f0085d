import { formatAddress, isLoopback } from '../config/endpoint.js';
import { configError } from '../config/environment.js';
import { knownOptions } from '../config/given-options.js';
import { LONGEST_TIMER_MS, loopbackFor, wholeNumber } from '../config/listening.js';
import { hasCode, messageOf } from '../errors/fusion-error.js';
import { replacementsFinished } from '../management/consistency/replacements.js';
import { ProxyListener } from './client/listener.js';
import { PROXY_LIMITS } from './limits.js';
import {
  DEFAULT_HOST,
  databaseSettings,
  fusionOptions,
  loginPolicy,
  type PasswordSource,
  PROXY_OPTIONS,
  type ProxyOptions,
} from './options.js';
import { isMysqlError } from './protocol/mysql-error.js';
import { UpstreamConnector } from './upstream/connector.js';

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

/** Starts a MySQL wire proxy that runs Fusion commands itself and relays everything else to the database. */
export async function startProxy(given: ProxyOptions = {}): Promise<FusionProxy> {
  const options = knownOptions(given, PROXY_OPTIONS);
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

  const connector = settings && new UpstreamConnector(settings);
  await connector?.probe().catch((error) => {
    // A database that is down now may be up when clients come, but wrong credentials would fail every one of them.
    if (isMysqlError(error, 'ACCESS_DENIED'))
      throw configError(`The database refused the login: ${error.message}`, { cause: error });
    if (hasCode(error, 'FUSION_CONFIG_ERROR')) throw error;
    log(`warning: ${messageOf(error)}`);
  });

  const listener = new ProxyListener({ connector, fusion, login, loginTimeoutMs, log }, maxConnections);
  const { address, port } = await listener.listen(bound, wantedPort);
  // A name other than localhost is kept, because the certificate is for that name.
  const host = loopbackFor(address) ?? (isLoopback(bound) ? address : bound);
  const { user, password, passwordSource } = login;
  const close: FusionProxy['close'] = async ({ drainTimeoutMs = PROXY_LIMITS.drainTimeoutMs } = {}) => {
    await listener.close(Math.min(drainTimeoutMs, LONGEST_TIMER_MS));
    await replacementsFinished();
  };
  return {
    host,
    port,
    user,
    password,
    passwordSource,
    url: `mysql://${encodeURIComponent(user)}:${encodeURIComponent(password)}@${formatAddress(host, port)}`,
    database: settings && formatAddress(settings.host, settings.port),
    get connectionCount() {
      return listener.connectionCount;
    },
    close,
    [Symbol.asyncDispose]: () => close(),
  };
}
