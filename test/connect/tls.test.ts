import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { connect } from '../../src/promise.js';
import { startSandbox } from '../../src/sandbox.js';
import { startHttpPeer } from '../data-api/http-peer.js';
import { allClosed, certificateFor, failureOf, jwtOf, open, useMadeUpNames } from './support.js';
import { startWirePeer } from './wire-peer.js';

useMadeUpNames();
const [server, other] = await Promise.all([certificateFor('db.test', '127.0.0.1'), certificateFor('localhost')]);
let folder = '';

beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), 'fusion-tls-'));
  await writeFile(join(folder, 'ca.pem'), server.cert);
  return () => rm(folder, { recursive: true });
});

/** The failure, after checking that no credentials were sent and no socket is left open. */
async function refusal(peer, url, options?) {
  const error = await failureOf(connect(url, options));
  expect(peer.logins).toEqual([]);
  await allClosed(peer);
  return error;
}

describe.each([
  ['mysql', (tls) => startWirePeer({ tls })],
  ['https', (tls) => startHttpPeer(undefined, { tls })],
])('%s://', (scheme, start) => {
  const at = (host, { port }, query = '') => `${scheme}://app:s3cret@${host}:${port}/?${query}`;

  test('loopback is encrypted without being verified', async () => {
    const peer = await start(other);
    await open(at('127.0.0.1', peer));
    expect(peer.logins).toMatchObject([{ encrypted: true }]);
  });

  test('a remote host is verified, and the error says how to give a CA', async () => {
    const peer = await start(server);
    const error = await refusal(peer, at('db.test', peer));
    expect(error.code).toBe('FUSION_CONNECTION_ERROR');
    expect(error.message).toMatch(/TLS to db\.test failed: self.signed.*ssl_ca.*SINGLESTOREDB_SSL_CA/);
  });

  test('the CA may be a file, PEM text or mysql2’s ssl option', async () => {
    const peer = await start(server);
    await open(at('db.test', peer, `ssl_ca=${encodeURIComponent(join(folder, 'ca.pem'))}`));
    await open(at('db.test', peer), { sslCa: server.cert });
    await open(at('db.test', peer), { ssl: { ca: server.cert } });
    expect(peer.logins).toMatchObject(Array(3).fill({ encrypted: true, servername: 'db.test' }));
  });

  test('mysql2’s ssl in a URL verifies unless it says otherwise', async () => {
    const peer = await start(server);
    const withSsl = (ssl) => at('127.0.0.1', peer, `${new URLSearchParams({ ssl: JSON.stringify(ssl) })}`);
    expect((await refusal(peer, withSsl({}))).message).toMatch(/self.signed/);
    await open(withSsl({ ca: server.cert }));
    await open(withSsl({ rejectUnauthorized: false }));
    expect(peer.logins).toMatchObject(Array(2).fill({ encrypted: true }));
  });

  test('the name must match, unless another is given or the check is turned off', async () => {
    const peer = await start(server);
    const options = { sslCa: server.cert };
    expect((await refusal(peer, at('alias.test', peer), options)).message).toMatch(/alias\.test.*tls_sni_servername/);
    await open(at('alias.test', peer, 'tls_sni_servername=db.test'), options);
    await open(at('alias.test', peer, 'ssl_verify_identity=false'), options);
    expect(peer.logins).toMatchObject([{ servername: 'db.test' }, { servername: 'alias.test' }]);
  });

  test('an IP address is checked as that address', async () => {
    const [right, wrong] = [await start(server), await start(other)];
    await open(at('127.0.0.1', right), { sslCa: server.cert });
    expect((await refusal(wrong, at('127.0.0.1', wrong), { sslCa: other.cert })).message).toMatch(/does not match/);
  });

  test('a CA turns verification on, even on loopback', async () => {
    const peer = await start(server);
    const error = await refusal(peer, at('127.0.0.1', peer, 'ssl_verify_cert=false'), { sslCa: other.cert });
    expect(error.message).toMatch(/TLS to 127\.0\.0\.1 failed/);
  });

  test('verification can be turned off, and that does not carry over to the next connection', async () => {
    const peer = await start(other);
    const connection = await open(at('db.test', peer, 'ssl_verify_cert=false'));
    await connection.ping();
    await connection.end();
    expect(peer.logins.splice(0)[0]).toMatchObject({ encrypted: true });
    await refusal(peer, at('db.test', peer));
  });

  test('a client certificate is presented', async () => {
    const peer = await start({ ...server, requestCert: true, rejectUnauthorized: false });
    await open(at('db.test', peer), { sslCa: server.cert, sslCert: other.cert, sslKey: other.key });
    expect(peer.logins).toMatchObject([{ clientName: 'localhost' }]);
  });

  test('a key without its certificate is refused', async () => {
    const error = await failureOf(connect(at('db.test', await start(server)), { sslKey: other.key }));
    expect(error.message).toContain('ssl_key needs ssl_cert');
  });

  test('USE WORKSPACE applies the rules of the new host', async () => {
    const [local, remote] = [await start(other), await start(server)];
    const sandbox = await startSandbox({ endpoint: `db.test:${remote.port}` });
    onTestFinished(sandbox.close);
    const fusion = { token: sandbox.token, baseUrl: sandbox.url };
    const command = 'USE WORKSPACE ingest IN GROUP prod WITH DATABASE shop';

    const lenient = await open(at('127.0.0.1', local), { fusion });
    expect((await failureOf(lenient.query(command))).message).toMatch(/stays where it was.*self.signed/);
    expect(remote.logins).toEqual([]);
    await lenient.ping();

    const trusting = await open(at('127.0.0.1', await start(server)), { fusion, sslCa: server.cert });
    await trusting.query(command);
    await trusting.query('DO 1');
    expect(remote.logins[0]).toMatchObject({ encrypted: true, servername: 'db.test' });
    expect(remote.statements?.at(-1) ?? remote.requests.at(-1).sql).toBe('DO 1');
  });
});

describe('a server without TLS', () => {
  test('is used in plain text on loopback, unless TLS was asked for', async () => {
    const peer = await startWirePeer();
    const url = `app@127.0.0.1:${peer.port}`;
    for (const options of [{ ssl: {} }, { sslVerifyCert: true }, { sslCa: server.cert }]) {
      expect((await refusal(peer, url, options)).message).toMatch(/does not offer TLS/);
    }
    await open(url);
    expect(peer.logins).toMatchObject([{ encrypted: false }]);
  });

  test('is refused on a remote host, unless TLS is turned off', async () => {
    const peer = await startWirePeer();
    const url = `app@db.test:${peer.port}`;
    for (const query of ['', '?ssl_verify_cert=false']) {
      expect((await refusal(peer, url + query)).message).toMatch(/db\.test does not offer TLS.*ssl_disabled=true/);
    }
    await open(`${url}?ssl_disabled=true`);
    expect(peer.logins).toMatchObject([{ encrypted: false }]);
  });

  test('is refused after USE WORKSPACE from a plain connection', async () => {
    const [local, remote] = [await startWirePeer(), await startWirePeer()];
    const sandbox = await startSandbox({ endpoint: `db.test:${remote.port}` });
    onTestFinished(sandbox.close);
    const connection = await open(`app@127.0.0.1:${local.port}`, {
      fusion: { token: sandbox.token, baseUrl: sandbox.url },
    });
    const error = await failureOf(connection.query('USE WORKSPACE ingest IN GROUP prod WITH DATABASE shop'));
    expect(error.message).toMatch(/secure connection/);
    expect(remote.logins).toEqual([]);
  });

  test('gives a clear error for https://', async () => {
    const peer = await startHttpPeer();
    expect((await refusal(peer, peer.url.replace('http', 'https'))).message).toMatch(
      /TLS to .* failed.*does not speak TLS/s,
    );
  });
});

describe('a JWT', () => {
  const password = jwtOf();

  test('is sent as a clear-text password, or as a bearer token, over TLS', async () => {
    const wire = await startWirePeer({ tls: server, wantsClearText: true });
    await open(`127.0.0.1:${wire.port}`, { password });
    expect(wire.logins).toMatchObject([{ user: '*', password, encrypted: true }]);

    const http = await startHttpPeer(undefined, { tls: server });
    await open(`https://127.0.0.1:${http.port}`, { password });
    expect(http.logins).toMatchObject([{ authorization: `Bearer ${password}`, encrypted: true }]);
  });

  test('is never sent without TLS, even on loopback', async () => {
    const [wire, http] = [await startWirePeer({ wantsClearText: true }), await startHttpPeer()];
    for (const [peer, url] of [
      [wire, `127.0.0.1:${wire.port}`],
      [wire, `127.0.0.1:${wire.port}?ssl_disabled=1`],
      [wire, `127.0.0.1:${wire.port}?ssl_disabled=1&credential_type=password`],
      [http, `http://127.0.0.1:${http.port}`],
    ]) {
      const error = await refusal(peer, url, { password });
      expect(error.message).toContain('A JWT is sent only over TLS');
      expect(error.stack).not.toContain(password);
    }
  });

  test('an ordinary password is not given to a server that asks for it in clear text', async () => {
    const peer = await startWirePeer({ wantsClearText: true });
    const error = await failureOf(connect(`app:s3cret@127.0.0.1:${peer.port}`));
    expect(error.code).toBe('MYSQL_CLEAR_PASSWORD_NOT_ENABLED');
    await allClosed(peer);
    expect(peer.logins).toMatchObject([{ password: undefined }]);
  });
});
