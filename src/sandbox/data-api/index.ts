import { once } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { connect, type Socket } from 'node:net';
import type { Connection } from 'mysql2';
import mysql2 from '#mysql2';
import { MYSQL_PORT } from '../../config/endpoint.js';
import { parseUrl } from '../../config/url.js';
import { loginOf } from './credentials.js';
import { Refusal, refusalOf } from './refusal.js';
import { type Reply, replyToExec, replyWithObjects, replyWithTuples } from './replies.js';
import { readSqlRequest, type SqlRequest } from './request-body.js';

export interface DataApi {
  /** Answers `/ping` and everything under `/api/`. */
  handle(request: IncomingMessage, response: ServerResponse): Promise<void>;
  close(): Promise<void>;
}

const ROUTES = new Map<string, Reply>([
  ['/api/v2/exec', replyToExec],
  ['/api/v2/query/tuples', replyWithTuples],
  ['/api/v2/query/rows', replyWithObjects],
]);

/**
 * The Data API in front of a real database. Each request logs in afresh with its own credentials, so a client that
 * relies on session state fails here at once, and not now and then as it would on the service's pool.
 */
export function createDataApi(databaseUrl: string): DataApi {
  const { host = '127.0.0.1', port = MYSQL_PORT } = parseUrl(databaseUrl);
  const sockets = new Set<Socket>();

  async function serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const path = request.url?.split('?')[0] ?? '';
    const reply = ROUTES.get(path);
    if (!reply && path !== '/ping') throw new Refusal(404, 'No such route.');
    if (request.method !== (reply ? 'POST' : 'GET')) throw new Refusal(405, 'Wrong method for this route.');
    if (!reply) return sendText(response, 200, 'pong');

    const login = loginOf(request.headers.authorization);
    const statement = await readSqlRequest(request);
    const socket = connect({ host, port, noDelay: true });
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
    const connection = mysql2.createConnection({
      ...login,
      stream: socket,
      database: statement.database,
      supportBigNumbers: true,
      flags: ['-FOUND_ROWS', '-LOCAL_FILES'],
    });
    // Errors are reported by whatever is waiting at the time; a late one must not end the process.
    connection.on('error', () => {});
    response.once('close', () => response.writableEnded || socket.destroy());
    try {
      await once(connection, 'connect');
      await reply(connection, interpolate(statement, connection), response);
    } finally {
      connection.end(() => {});
      socket.destroySoon();
    }
  }

  return {
    async handle(request, response): Promise<void> {
      try {
        await serve(request, response);
      } catch (error) {
        const { status, message } = refusalOf(error);
        if (status === 401) response.setHeader('www-authenticate', 'Basic realm="Data API"');
        sendText(response, status, message);
      }
    },
    async close(): Promise<void> {
      await Promise.all([...sockets].map((socket) => new Promise((done) => socket.destroy().once('close', done))));
    },
  };
}

/** Every `?` counts, inside quotes too: the strictest reading, since the service's own is not known. */
function interpolate({ sql, args }: SqlRequest, connection: Connection): string {
  if (args.length === 0) return sql;
  const [first = '', ...pieces] = sql.split('?');
  if (pieces.length !== args.length) {
    throw new Refusal(400, `The statement has ${pieces.length} placeholders, but "args" has ${args.length} values.`);
  }
  return first + pieces.map((piece, index) => connection.escape(args[index]) + piece).join('');
}

function sendText(response: ServerResponse, status: number, text: string): void {
  response.writeHead(status, { 'content-type': 'text/plain; charset=utf-8' }).end(text);
}
