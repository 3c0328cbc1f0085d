import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { json } from 'node:stream/consumers';
import { listen } from '../connect/support.js';

export const column = (name, dataType) => ({ name, dataType, nullable: true });
export const tuples = (columns, rows) => JSON.stringify({ results: [{ columns, rows }] });

/**
 * A Data API on loopback that lets anyone in. `respond(response, sql)` answers each statement after the login, and
 * `requests` lists those. `logins` lists the client's probes.
 */
export async function startHttpPeer(
  respond = (response) => response.end('{}'),
  { tls = undefined, mode = () => '' } = {},
) {
  const [logins, requests] = [[], []];
  async function serve(request, response) {
    const body = await json(request);
    const { url: path, headers, socket } = request;
    if (body.sql !== 'SELECT @@sql_mode') {
      requests.push({ path, ...body });
      return respond(response, body.sql);
    }
    logins.push({
      authorization: headers.authorization,
      encrypted: Boolean(socket.encrypted),
      servername: socket.servername || undefined,
      clientName: socket.getPeerCertificate?.()?.subject?.CN,
    });
    response.end(tuples([column('@@sql_mode', 'VARCHAR')], [[mode()]]));
  }
  const listening = await listen(tls ? createTlsServer(tls, serve) : createServer(serve));
  return { ...listening, logins, requests, url: `${tls ? 'https' : 'http'}://app:s3cret@127.0.0.1:${listening.port}` };
}
