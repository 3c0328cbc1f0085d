import type { ServerResponse } from 'node:http';
import { unescape as percentDecode } from 'node:querystring';
import { Reply } from './reply.js';

export interface Fault {
  /** Default: any method. */
  method?: string;
  /** The whole decoded path without its query, or a pattern for it. Default: any path. */
  path?: string | RegExp;
  /** How many requests to spoil. Default: 1. */
  times?: number;
  /** How many matching requests to let through first. */
  skip?: number;
  delayMs?: number;
  status?: number;
  /** Sent with `status`: a string as plain text, anything else as JSON. */
  body?: unknown;
  /** Seconds, or an HTTP date. */
  retryAfter?: number | string;
  headers?: Record<string, string>;
  /** Answers with a gateway's error page. `status` defaults to 502. */
  html?: boolean;
  /** Never answers. With `halfBody`, stalls in the middle of the body. */
  hang?: boolean;
  /** Resets the TCP connection. */
  reset?: boolean;
  /** Carries out the request, then closes the connection in the middle of the body. */
  halfBody?: boolean;
  /** Carries out the request before the fault strikes. */
  afterEffect?: boolean;
}

const GATEWAY_PAGE =
  '<!DOCTYPE html>\n<html><head><title>Gateway error</title></head>\n<body><h1>Gateway error</h1></body></html>\n';

export class Faults {
  readonly #planned = new Set<{ fault: Fault; skip: number; times: number }>();

  add(fault: Fault): () => void {
    const plan = { fault, skip: fault.skip ?? 0, times: fault.times ?? 1 };
    this.#planned.add(plan);
    return () => void this.#planned.delete(plan);
  }

  clear(): void {
    this.#planned.clear();
  }

  /** Uses up one turn of the oldest fault that matches. */
  take(method: string, path: string): Fault | undefined {
    for (const plan of this.#planned) {
      if (plan.times <= 0 || !matches(plan.fault, method, percentDecode(path))) continue;
      if (plan.skip-- > 0) continue;
      plan.times--;
      return plan.fault;
    }
    return undefined;
  }
}

function matches(fault: Fault, method: string, path: string): boolean {
  if (fault.method && fault.method.toUpperCase() !== method) return false;
  return fault.path instanceof RegExp ? path.search(fault.path) >= 0 : (fault.path ?? path) === path;
}

/** Whether the fault does more than delay. */
export function spoilsReply(fault: Fault): boolean {
  return Boolean(fault.status || fault.html || fault.hang || fault.reset || fault.halfBody);
}

/** Ends early when the connection closes, so that no timer outlives it. */
export function pause(ms: number, response: ServerResponse): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms);
    response.once('close', () => {
      clearTimeout(timer);
      resolve();
    });
  });
}

/** Answers as the fault says. `perform` carries out the request and gives the true reply. */
export async function sendSpoiled(fault: Fault, response: ServerResponse, perform: () => Reply): Promise<void> {
  const substitute = substituteReply(fault);
  const real = fault.afterEffect || (fault.halfBody && !substitute) ? perform() : undefined;
  if (fault.halfBody) await (substitute ?? real)?.sendHalf(response);

  if (fault.hang) return;
  if (fault.reset) response.socket?.resetAndDestroy();
  else if (fault.halfBody) response.socket?.end();
  else await substitute?.send(response);
}

function substituteReply({ status, html, body, retryAfter, headers }: Fault): Reply | undefined {
  let reply: Reply;
  if (html) reply = Reply.text(GATEWAY_PAGE, status ?? 502, 'text/html');
  else if (!status) return undefined;
  else if (body === undefined) reply = Reply.error(status, 'injected fault');
  else reply = typeof body === 'string' ? Reply.text(body, status) : Reply.json(body, status);

  if (retryAfter !== undefined) reply.headers['retry-after'] = String(retryAfter);
  for (const [name, value] of Object.entries(headers ?? {})) reply.headers[name.toLowerCase()] = value;
  return reply;
}
