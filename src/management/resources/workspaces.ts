import { z } from 'zod';
import { configError, readVariable } from '../../config/environment.js';
import type { Api, CallOptions } from '../api.js';
import { type Connector, type DatabaseConnection, type DatabaseOptions, noEndpoint } from '../connector.js';
import { notFound, quote } from '../errors.js';
import { route } from '../http/request.js';
import { findOne, isId, type Ref, withId } from '../lookup.js';
import { id } from '../schema.js';
import { snapshot } from '../snapshot.js';
import type { WaitOptions } from '../wait.js';
import { waitForEndpoint } from './endpoint-probe.js';
import { Lifecycle } from './lifecycle.js';
import { type PrivateConnection, privateConnection } from './private-connections.js';
import {
  type WorkspaceChanges,
  type WorkspaceData,
  type WorkspaceSettings,
  workspaceBody,
  workspaceData,
} from './workspace-data.js';

const KIND = 'workspace';
const COLLECTION = '/v1/workspaces';

const createReply = z.object({ workspaceID: id });

export interface ListOptions extends CallOptions {
  includeTerminated?: boolean;
}

export interface Workspace extends Readonly<WorkspaceData> {
  refresh(options?: CallOptions): Promise<Workspace>;
  update(changes: WorkspaceChanges, options?: CallOptions): Promise<void>;
  suspend(options?: CallOptions): Promise<void>;
  resume(options?: CallOptions & { disableAutoSuspend?: boolean }): Promise<void>;
  delete(options?: CallOptions): Promise<void>;
  /** After a resize, give the new `size`: the workspace can read ACTIVE while it still has the old one. */
  waitUntilActive(options?: WaitOptions & { size?: string }): Promise<Workspace>;
  waitUntilSuspended(options?: WaitOptions): Promise<Workspace>;
  waitUntilTerminated(options?: WaitOptions): Promise<void>;
  privateConnections(options?: CallOptions): Promise<PrivateConnection[]>;
  /** Opens a database connection, with the options of `connect()`. */
  connect(options?: DatabaseOptions): Promise<DatabaseConnection>;
}

type GroupFinder = (ref: Ref | undefined, options?: CallOptions) => Promise<{ id: string; name: string }>;

export class Workspaces {
  readonly #api: Api;
  readonly #connector: Connector;
  readonly #findGroup: GroupFinder;

  constructor(api: Api, connector: Connector, findGroup: GroupFinder) {
    this.#api = api;
    this.#connector = connector;
    this.#findGroup = findGroup;
  }

  async list(groupId: string, options: ListOptions = {}): Promise<Workspace[]> {
    const query = { workspaceGroupID: groupId, includeTerminated: options.includeTerminated || undefined };
    const read = { path: COLLECTION, query, subject: withId('workspace group', groupId) };
    return (await this.#api.with(options).list(read, workspaceData)).map((data) => this.#bind(data));
  }

  async get(id: string, options?: CallOptions): Promise<Workspace> {
    return this.#read(this.#api.with(options), id);
  }

  /** Without references, the IDs in SINGLESTOREDB_WORKSPACE and SINGLESTOREDB_WORKSPACE_GROUP. */
  async find(ref?: Ref, groupRef?: Ref, options?: CallOptions): Promise<Workspace> {
    const wanted = ref ?? workspaceInEnvironment();
    const group = groupRef === undefined && isId(wanted) ? undefined : await this.#findGroup(groupRef, options);
    const place = group && ` in workspace group ${quote(group.name)}`;
    const workspace = await findOne(wanted, {
      kind: KIND,
      place,
      get: (id) => this.get(id, options),
      list: async () => (group ? this.list(group.id, options) : []),
    });
    if (group && workspace.groupId !== group.id) throw notFound(`There is no ${withId(KIND, workspace.id)}${place}.`);
    return workspace;
  }

  async create(groupId: string, settings: WorkspaceSettings, options?: CallOptions): Promise<Workspace> {
    const api = this.#api.with(options);
    const body = { ...workspaceBody(settings), workspaceGroupID: groupId };
    const creation = { collection: COLLECTION, idField: 'workspaceID', expected: { ...body, state: 'PENDING' } };
    const { workspaceID } = await api.create({ ...creation, body, schema: createReply });
    return this.#bind(await api.readBack({ ...creation, schema: workspaceData }, workspaceID));
  }

  async #read(api: Api, id: string): Promise<Workspace> {
    return this.#bind(await api.read(locate(id), workspaceData));
  }

  #bind(data: WorkspaceData): Workspace {
    const api = this.#api;
    const { id } = data;
    const lifecycle = (): Lifecycle<Workspace> => new Lifecycle(api, KIND, workspace, (api) => this.#read(api, id));
    const workspace: Workspace = snapshot<WorkspaceData, Omit<Workspace, keyof WorkspaceData>>(data, {
      refresh: (options) => this.get(id, options),
      update: async (changes, options) =>
        api.with(options).send({ method: 'PATCH', ...locate(id), body: workspaceBody(changes) }),
      suspend: async (options) => api.with(options).send({ method: 'POST', ...locate(id, '/suspend') }),
      resume: async (options) => {
        const body = { disableAutoSuspend: options?.disableAutoSuspend ?? false };
        await api.with(options).send({ method: 'POST', ...locate(id, '/resume'), body });
      },
      delete: async (options) => api.with(options).send({ method: 'DELETE', ...locate(id) }),
      waitUntilActive: async (options) => {
        const active = await lifecycle().reach('ACTIVE', options, options?.size);
        // Only a hosted notebook is sure to be let through the group's firewall.
        const canProbe = readVariable('WORKLOAD_TYPE') !== undefined && !api.dryRun;
        if (canProbe && active.endpoint) await waitForEndpoint(api, active.endpoint, options);
        return active;
      },
      waitUntilSuspended: (options) => lifecycle().reach('SUSPENDED', options),
      waitUntilTerminated: (options) => lifecycle().end(options),
      privateConnections: async (options) => {
        const read = { ...locate(id, '/privateConnections'), query: { workspaceGroupID: data.groupId } };
        return api.with(options).list(read, privateConnection);
      },
      connect: async (options) => {
        const { endpoint, state } = data.endpoint ? data : await this.get(id);
        if (!endpoint) throw noEndpoint(`${KIND} ${quote(data.name)} is ${state} and`);
        return this.#connector({ endpoint }, options);
      },
    });
    return workspace;
  }
}

function locate(id: string, suffix = ''): { path: string; subject: string } {
  return { path: route`/v1/workspaces/${id}` + suffix, subject: withId(KIND, id) };
}

function workspaceInEnvironment(): Ref {
  const id = readVariable('WORKSPACE');
  if (!id) throw configError('No workspace was given, and SINGLESTOREDB_WORKSPACE is not set.');
  return { id };
}
