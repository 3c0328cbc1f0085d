import type { IncomingMessage } from 'node:http';
import { Refusal } from './refusal.js';

export interface SqlRequest {
  sql: string;
  args: (string | number | boolean | null)[];
  database?: string;
}

const MAX_BODY_BYTES = 1_048_576;

export async function readSqlRequest(request: IncomingMessage): Promise<SqlRequest> {
  if (!/^application\/json\s*(;|$)/i.test(request.headers['content-type'] ?? '')) {
    throw new Refusal(415, 'Content-Type must be application/json.');
  }
  const { sql, args, database } = parseObject(await readBody(request));
  if (typeof sql !== 'string' || sql === '') throw new Refusal(400, '"sql" must be a statement.');
  if (typeof (database ?? '') !== 'string') throw new Refusal(400, '"database" must be a string.');
  const values = args ?? [];
  if (!Array.isArray(values) || values.some((value) => typeof value === 'object' && value !== null)) {
    throw new Refusal(400, '"args" must be an array of strings, numbers, booleans and nulls.');
  }
  return { sql, args: values, database: (database as string | null) || undefined };
}

async function readBody(request: IncomingMessage): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  // An oversized body is read to its end too, so that the client gets the refusal and not a reset.
  for await (const chunk of request as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size <= MAX_BODY_BYTES) chunks.push(chunk);
  }
  if (size > MAX_BODY_BYTES) throw new Refusal(400, `The request is larger than ${MAX_BODY_BYTES} bytes.`);
  return Buffer.concat(chunks).toString();
}

function parseObject(text: string): Record<string, unknown> {
  try {
    return { ...JSON.parse(text) };
  } catch {
    throw new Refusal(400, 'The body is not JSON.');
  }
}
