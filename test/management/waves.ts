import { createServer, request as send } from 'node:http';
import { setTimeout as nextTurn } from 'node:timers/promises';

/** Counted in turns of the event loop, which the client shares, so that a busy machine does not split a wave. */
const QUIET_TURNS = 25;

/** A relay that holds requests until no more come, and then passes them on together. Each such batch is a wave. */
export function waveRelay(url: string) {
  const waves: string[][] = [];
  const held = [];
  let quietTurns = 0;

  async function releaseWhenQuiet() {
    while (quietTurns++ < QUIET_TURNS) await nextTurn(1);
    waves.push(held.map(([request]) => `${request.method} ${request.url}`).sort());
    for (const [request, response] of held.splice(0)) {
      const { method, headers } = request;
      const upstream = send(url + request.url, { method, headers }, (reply) => {
        reply.pipe(response.writeHead(reply.statusCode, reply.headers));
      });
      request.pipe(upstream.on('error', () => response.destroy()));
    }
  }

  const server = createServer((request, response) => {
    quietTurns = 0;
    if (held.push([request, response]) === 1) void releaseWhenQuiet();
  });
  return { server, waves };
}
