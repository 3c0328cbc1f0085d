import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { FusionError, messageOf } from '../errors/fusion-error.js';
import { addDemoOrganization } from './demo-organization.js';
import type { Fault } from './faults.js';
import { type FileStore, isFolder, newFile, newFolder, StorePath } from './file-store.js';
import type { JobFailure } from './records.js';
import { type RequestDetails, RequestHandler } from './request-handler.js';
import { type Settings, State } from './state.js';
import { VERSIONS } from './versions.js';

export interface SandboxOptions extends Settings {
  /** Default: a free one. */
  port?: number;
  /** The bearer token to accept. Default: a random one. */
  token?: string;
  /** Leaves out the demo data. The regions, the organization and its current user remain. */
  empty?: boolean;
  /** The URL of a database to serve the Data API for. */
  database?: string;
  /** Closes a kept-alive connection, unannounced, once it has been idle this long. Default: never. */
  idleMs?: number;
}

export interface Sandbox {
  readonly url: string;
  readonly token: string;
  /** Every request, in order of arrival. */
  readonly requests: { method: string; path: string }[];
  /** The same requests with their query, headers and JSON body. */
  readonly requestDetails: RequestDetails[];
  clearRequests(): void;
  /** Spoils matching requests. Returns a function that withdraws the fault. */
  inject(fault: Fault): () => void;
  clearFaults(): void;
  /** The next creation, resize, suspension or resumption of a workspace or cluster with this name ends in FAILED. */
  failWorkspace(name: string): void;
  /** Runs of this notebook end badly from now on. */
  failJob(notebookPath: string, status?: JobFailure): void;
  /** `space` is 'personal', 'shared', 'models' or a deployment's ID for its Stage. A path ending in `/` makes a folder. */
  putFile(space: string, path: string, content?: string | Uint8Array): void;
  /** The content of a space by path. Folders end in `/` and are empty buffers. */
  files(space: string): Map<string, Buffer>;
  close(): Promise<void>;
}

/** Starts a stand-in for the Management API on loopback, with its state in memory. */
export async function startSandbox(options: SandboxOptions = {}): Promise<Sandbox> {
  const token = options.token ?? randomBytes(32).toString('hex');
  if (!/^[!-~]+$/.test(token)) {
    throw new FusionError('FUSION_CONFIG_ERROR', "The sandbox's token must be printable ASCII without spaces.");
  }
  checkQuirks(options);
  const dataApi = options.database ? (await import('./data-api/index.js')).createDataApi(options.database) : undefined;
  // An upload may take any time, and an idle connection is the client's to close.
  const server = createServer({ requestTimeout: 0, keepAliveTimeout: 0, noDelay: true });
  const url = await listen(server, options.port ?? 0).catch(async (error: unknown) => {
    await dataApi?.close();
    throw error;
  });

  const state = new State(url, options);
  if (!options.empty) addDemoOrganization(state);
  const handler = new RequestHandler(state, token, dataApi);
  if (options.idleMs) closeWhenIdle(server, options.idleMs);
  server.on('request', (request, response) => handler.handle(request, response).catch(() => response.destroy()));

  let closing: Promise<void> | undefined;
  async function close(): Promise<void> {
    const closed = once(server.close(), 'close');
    server.closeAllConnections();
    await Promise.all([closed, dataApi?.close()]);
  }

  return {
    url,
    token,
    requests: handler.requests,
    requestDetails: handler.details,
    clearRequests(): void {
      handler.requests.length = 0;
      handler.details.length = 0;
    },
    inject: (fault) => handler.faults.add(fault),
    clearFaults: () => handler.faults.clear(),
    failWorkspace: (name) => void state.failingWorkspaces.add(name),
    failJob: (notebookPath, status = 'Failed') => void state.failingNotebooks.set(notebookPath, status),
    putFile(space, path, content = ''): void {
      const target = new StorePath(path);
      const now = new Date().toISOString();
      storeOf(state, space).seed(target, target.isFolder ? newFolder(now) : newFile([Buffer.from(content)], now));
    },
    files(space): Map<string, Buffer> {
      const entries = [...storeOf(state, space).walk()];
      return new Map(entries.map(([path, stored]) => [path, Buffer.concat(isFolder(stored) ? [] : stored.chunks)]));
    },
    close: () => (closing ??= close()),
  };
}

/** A test that misspells a value here would pass against a tidier service than it asked for. */
function checkQuirks({
  versions = VERSIONS,
  strict = false,
  flap = false,
  lagMs = 0,
  idleMs = 1,
}: SandboxOptions): void {
  const demand = (holds: boolean, rule: string): void => {
    if (!holds) throw new FusionError('FUSION_CONFIG_ERROR', `The sandbox's ${rule}.`);
  };
  const areKnown = Array.isArray(versions) && versions.every((version) => VERSIONS.includes(version));
  demand(areKnown && versions.length > 0, 'versions must be a list of v1, v2 or both');
  demand(typeof strict === 'boolean', 'strict must be true or false');
  demand(typeof flap === 'boolean', 'flap must be true or false');
  demand(typeof lagMs === 'number' && lagMs >= 0, 'lagMs must be a number that is not negative');
  demand(
    Number.isInteger(idleMs) && idleMs > 0 && idleMs < 2 ** 31,
    'idleMs must be a whole number from 1 to 2147483647',
  );
}

/** Node's own `keepAliveTimeout` would tell the client in a header, and the client would close first. */
function closeWhenIdle(server: Server, idleMs: number): void {
  server.on('request', ({ socket }, response) => {
    socket.setTimeout(idleMs);
    // Node closes a socket that times out, unless a reply in progress listens for that.
    response.on('timeout', () => {});
  });
}

async function listen(server: Server, port: number): Promise<string> {
  try {
    await once(server.listen(port, '127.0.0.1'), 'listening');
  } catch (cause) {
    const message = `The sandbox cannot listen on port ${port}: ${messageOf(cause)}`;
    throw new FusionError('FUSION_CONFIG_ERROR', message, { cause });
  }
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

function storeOf(state: State, space: string): FileStore {
  const isSpace = space === 'personal' || space === 'shared' || space === 'models';
  const store = isSpace
    ? state.spaces[space]
    : state.stages.get(state.workspaces.get(space)?.workspaceGroupID ?? space);
  if (!store) throw new FusionError('FUSION_NOT_FOUND', `The sandbox has no file space or Stage '${space}'.`);
  return store;
}
