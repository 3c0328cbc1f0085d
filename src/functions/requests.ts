// Answers one HTTP request.
import { createHash, timingSafeEqual } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { afterSecretLabel } from '../sql/secret-words.js';
import { Refusal, tooLarge } from './failures.js';
import { jsonToRowdat, rowdatToJson } from './json.js';
import { batchRunner } from './run-batch.js';
import type { Signature } from './signature.js';

export interface Service {
  readonly functions: readonly Signature[];
  readonly secret: string;
  readonly maxBatchBytes: number;
  readonly log: (message: string) => void;
}

type Reply = readonly [status: number, type: string, body: Buffer];

const JSON_TYPE = 'application/json';
const ROWDAT_TYPE = 'x-application/rowdat_1';
const MAX_MESSAGE_LENGTH = 400;

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

function isJson(header: string | string[]): boolean {
  const type = String(header).split(';')[0]?.trim().toLowerCase();
  if (type === JSON_TYPE || type === ROWDAT_TYPE || type === 'application/octet-stream') return type === JSON_TYPE;
  throw new Refusal(415, `The formats are ROWDAT_1 (application/octet-stream) and JSON (${JSON_TYPE}).`);
}

/** The rest of a refused body is read and dropped, so that the caller gets the refusal and not a broken pipe. */
function readBatch(request: IncomingMessage, limit: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    if (Number(request.headers['content-length']) > limit) throw tooLarge('The batch', limit);
    const chunks: Buffer[] = [];
    let size = 0;
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size <= limit) chunks.push(chunk);
      else if (size - chunk.length <= limit) reject(tooLarge('The batch', limit));
    });
    request.on('end', () => size <= limit && resolve(Buffer.concat(chunks.splice(0))));
  });
}

/** An error of the user's code may quote a URL or a key of its own. */
function withoutSecrets(text: string, secret: string): string {
  return text.replaceAll(secret, '***').replace(/.+/g, (line) => {
    const cut = afterSecretLabel(line);
    return cut === undefined ? line : `${line.slice(0, cut)} ***`;
  });
}

export function requestHandler({ functions, secret, maxBatchBytes, log }: Service) {
  const served = new Map(functions.map((each) => [each.name, { ...each, runBatch: batchRunner(each) }]));
  const expected = digest(secret);

  function functionFor({ url = '', method, headers }: IncomingMessage) {
    const given = /^Bearer +(.*)/i.exec(headers.authorization ?? '')?.[1] ?? '';
    if (!timingSafeEqual(digest(given), expected)) {
      throw new Refusal(401, "The call lacks this function server's secret. If that has changed, register again.");
    }
    const route = /^\/(?:invoke(?:\/(\w+)\/\w+)?)?$/.exec(url);
    if (!route || method !== 'POST') throw new Refusal(404, 'Functions are called with POST /invoke.');
    const name = route[1] ?? String(headers['s2-ef-name'] ?? '');
    const found = served.get(name);
    if (!found) throw new Refusal(404, `This server has no function ${JSON.stringify(name)}.`);
    if (route[1] && url !== found.path) {
      throw new Refusal(409, `Function ${name} has changed its signature since it was registered. Register it again.`);
    }
    if (headers['s2-ef-version'] !== '1.0') throw new Refusal(400, 'The header s2-ef-version must be 1.0.');
    return found;
  }

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<Reply> {
    const { method, url, headers } = request;
    if (url === '/status' && (method === 'GET' || method === 'HEAD')) {
      return [200, JSON_TYPE, Buffer.from('{"status":"ok"}')];
    }
    const { name, args, results, timeoutMs, runBatch } = functionFor(request);
    const sendsJson = isJson(headers['content-type'] ?? ROWDAT_TYPE);
    const wantsJson = headers.accepts ? isJson(headers.accepts) : sendsJson;

    const controller = new AbortController();
    const { signal } = controller;
    setMaxListeners(0, signal);
    const hangUp = (): void => controller.abort(new Refusal(503, `The call of ${name} was cancelled.`));
    const expire = (): void => controller.abort(new Refusal(504, `Function ${name} timed out after ${timeoutMs} ms.`));
    response.once('close', hangUp);
    const timer = setTimeout(expire, timeoutMs);
    try {
      // The reply does not wait for a function that ignores its signal.
      const rows = await new Promise<Buffer>((resolve, reject) => {
        signal.addEventListener('abort', () => reject(signal.reason));
        readBatch(request, maxBatchBytes)
          .then((body) => runBatch(sendsJson ? jsonToRowdat(body, args) : body, signal))
          .then(resolve, reject);
      });
      return wantsJson ? [200, JSON_TYPE, rowdatToJson(rows, results)] : [200, ROWDAT_TYPE, rows];
    } catch (error) {
      hangUp();
      throw error;
    } finally {
      clearTimeout(timer);
      response.off('close', hangUp);
    }
  }

  function refuse(error: unknown): Reply {
    const { status, message, cause } =
      error instanceof Refusal ? error : new Refusal(500, 'The call failed. See the log.', { cause: error });
    const [line = ''] = withoutSecrets(message, secret).split(/[\r\n]/, 1);
    const short = line.slice(0, MAX_MESSAGE_LENGTH).replace(/\p{Cc}/gu, ' ');
    const stack = cause instanceof Error ? `\n${withoutSecrets(cause.stack ?? '', secret)}` : '';
    log(`${status} ${short}${stack}`);
    return [status, 'text/plain; charset=utf-8', Buffer.from(short)];
  }

  return async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    const [status, type, body] = await answer(request, response).catch(refuse);
    if (status === 401) response.setHeader('www-authenticate', 'Bearer');
    response.writeHead(status, { 'content-type': type, 'content-length': body.length });
    // A server that is closing takes an ended response for an idle connection, even while its bytes are still leaving.
    if (body.length === 0 || request.method === 'HEAD') response.end();
    else response.write(body, () => response.end());
  };
}
