import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { configError } from '../config/environment.js';
import { readClaims } from '../config/jwt.js';
import type { ResolvedSettings } from '../config/settings.js';
import { tlsPolicy } from '../config/tls.js';
import { FusionError } from '../errors/fusion-error.js';

interface SignIn {
  token: string;
  user: string;
  expiresAt: number;
}

const MAX_TOKEN_LENGTH = 65_536;
/** A token this close to its end might expire on the way to the server. */
const EXPIRY_MARGIN_MS = 30_000;
const CORS_HEADERS = {
  'access-control-allow-origin': '*',
  'access-control-allow-methods': 'POST, OPTIONS',
  'access-control-allow-headers': '*',
  'access-control-allow-private-network': 'true',
};

/** By sign-in page, so that several connections open one browser window between them. */
const signIns = new Map<string, Promise<SignIn>>();

/** Under `browser_sso`, signs in and gives settings that hold the token. Other settings are returned as they are. */
export async function withSignIn(settings: ResolvedSettings): Promise<ResolvedSettings> {
  if (settings.credentialType !== 'browser_sso') return settings;
  // Settings that could never carry the token should fail before anyone is sent to a browser.
  tlsPolicy(settings);
  const { token, user } = await currentSignIn(signInPage(settings), settings);
  return { ...settings, credentialType: 'jwt', user, password: token };
}

function signInPage({ ssoUrl, user, database }: ResolvedSettings): URL {
  if (!/^https?:\/\//i.test(ssoUrl) || !URL.canParse(ssoUrl)) {
    throw configError('ssoUrl (SINGLESTOREDB_SSO_URL) must be an http:// or https:// URL.');
  }
  const page = new URL(ssoUrl);
  if (user !== '*') page.searchParams.set('email', user);
  if (database) page.searchParams.set('db', database);
  return page;
}

async function currentSignIn(page: URL, settings: ResolvedSettings): Promise<SignIn> {
  const key = page.href;
  const earlier = signIns.get(key);
  if (earlier) {
    const known = await earlier;
    if (known.expiresAt > Date.now() + EXPIRY_MARGIN_MS) return known;
    if (signIns.get(key) === earlier) signIns.delete(key);
  }
  const pending = signIns.get(key) ?? signIn(page, settings);
  signIns.set(key, pending);
  pending.catch(() => signIns.delete(key));
  return pending;
}

async function signIn(page: URL, { ssoBrowser, ssoTimeout }: ResolvedSettings): Promise<SignIn> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  page.searchParams.set('returnTo', `http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise<SignIn>((resolve, reject) => {
      let lastFault = '';
      timer = setTimeout(() => {
        const message = `Nobody signed in within ${ssoTimeout / 1000} s.${lastFault}`;
        reject(new FusionError('FUSION_CONNECTION_ERROR', message));
      }, ssoTimeout);
      server.on('request', (request, response) =>
        receiveToken(request, response, (outcome) => {
          if (typeof outcome === 'string') lastFault = ` The page sent a token that was refused: ${outcome}`;
          else resolve(outcome);
        }),
      );
      openBrowser(page.href, ssoBrowser, reject);
    });
  } finally {
    clearTimeout(timer);
    server.close();
    server.closeAllConnections();
  }
}

/** Reports only once the page has its answer, since the server is closed straight afterwards. */
function receiveToken(request: IncomingMessage, response: ServerResponse, report: (to: SignIn | string) => void): void {
  if (request.method !== 'POST') {
    response.writeHead(request.method === 'OPTIONS' ? 204 : 405, CORS_HEADERS).end();
    return;
  }
  let body = '';
  request.setEncoding('utf8').on('data', (text: string) => {
    if (body.length <= MAX_TOKEN_LENGTH) body += text;
  });
  request.on('end', () => {
    const outcome = checkToken(body.trim());
    response.once('close', () => report(outcome));
    if (typeof outcome === 'string') response.writeHead(400, CORS_HEADERS).end(outcome);
    else response.writeHead(204, CORS_HEADERS).end();
  });
}

/** The sign-in, or what is wrong with the token. */
function checkToken(token: string): SignIn | string {
  const claims = token.length <= MAX_TOKEN_LENGTH ? readClaims(token) : undefined;
  if (!claims) return 'it is not a JWT.';
  const user = claims.username || claims.sub;
  if (!claims.email) return 'it has no email.';
  if (typeof user !== 'string' || user === '') return 'it has neither username nor sub.';
  if (typeof claims.exp !== 'number') return 'it has no exp.';
  return claims.exp * 1000 > Date.now() ? { token, user, expiresAt: claims.exp * 1000 } : 'it has expired.';
}

function openBrowser(url: string, browser: string | undefined, fail: (error: Error) => void): void {
  const [program, ...flags] = browser ? [browser] : systemOpener();
  const showUrl = (): void => void process.stderr.write(`No browser could be opened. Sign in at ${url}\n`);
  spawn(program, [...flags, url], { stdio: 'ignore', detached: true })
    .on('exit', (status) => status && showUrl())
    .on('error', (cause) => {
      if (browser) fail(configError(`ssoBrowser (SINGLESTOREDB_SSO_BROWSER) cannot be started: ${cause.message}`));
      else showUrl();
    })
    .unref();
}

function systemOpener(): [string, ...string[]] {
  if (process.platform === 'darwin') return ['open'];
  // Not `cmd /c start`, which would read the & in the URL as its own.
  return process.platform === 'win32' ? ['rundll32', 'url.dll,FileProtocolHandler'] : ['xdg-open'];
}
