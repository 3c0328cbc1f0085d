import type { IncomingMessage } from 'node:http';
import { finished } from 'node:stream/promises';
import { Busboy } from '@fastify/busboy';
import { messageOf } from '../errors/fusion-error.js';
import { Refusal } from './reply.js';

const MAX_JSON_BYTES = 16 * 1024 * 1024;

export interface RequestBody {
  json?: unknown;
  /** The content of the multipart part named `file`. */
  upload?: Buffer[];
}

/** Always reads to the end, so that a client that is still sending gets a refusal and not a broken pipe. */
export async function readBody(request: IncomingMessage): Promise<RequestBody> {
  const contentType = request.headers['content-type'] ?? '';
  if (!/^multipart\/form-data/i.test(contentType)) return { json: await readJson(request) };
  try {
    return { upload: await readUpload(request, contentType) };
  } catch (error) {
    throw new Refusal(400, `invalid multipart body: ${messageOf(error)}`);
  } finally {
    await finished(request.unpipe().resume());
  }
}

async function readJson(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size <= MAX_JSON_BYTES) chunks.push(chunk);
  }
  if (size > MAX_JSON_BYTES) throw new Refusal(413, `a JSON body may have at most ${MAX_JSON_BYTES} bytes`);
  if (size === 0) return undefined;
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    throw new Refusal(400, 'the body is neither JSON nor multipart/form-data');
  }
}

function readUpload(request: IncomingMessage, contentType: string): Promise<Buffer[]> {
  return new Promise((resolve, reject) => {
    let upload: Buffer[] | undefined;
    const parser = new Busboy({
      headers: { 'content-type': contentType },
      isPartAFile: (_name, _type, filename) => filename !== undefined,
    });
    parser.on('file', (name, content) => {
      const chunks: Buffer[] = [];
      if (name === 'file') upload = chunks;
      content.on('data', (chunk: Buffer) => chunks.push(chunk)).on('error', reject);
    });
    parser.on('finish', () => (upload ? resolve(upload) : reject(new Error('no part named "file" has a filename'))));
    parser.on('error', reject);
    request.on('error', reject).pipe(parser);
  });
}
