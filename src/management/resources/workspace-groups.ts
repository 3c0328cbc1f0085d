import { z } from 'zod';
import { configError, readVariable } from '../../config/environment.js';
import { FusionError } from '../../errors/fusion-error.js';
import type { Api, CallOptions } from '../api.js';
import type { Json } from '../dry-run.js';
import { type FileSpace, openStage } from '../files/file-space.js';
import { route } from '../http/request.js';
import { findOne, isId, type Ref, withId } from '../lookup.js';
import { id, text } from '../schema.js';
import { snapshot } from '../snapshot.js';
import type { WaitOptions } from '../wait.js';
import { Lifecycle } from './lifecycle.js';
import { type PrivateConnection, privateConnection } from './private-connections.js';
import { Regions } from './regions.js';
import type { WorkspaceSettings } from './workspace-data.js';
import {
  type WorkspaceGroupChanges,
  type WorkspaceGroupData,
  type WorkspaceGroupSettings,
  workspaceGroupData,
} from './workspace-group-data.js';
import type { ListOptions, Workspace, Workspaces } from './workspaces.js';

const KIND = 'workspace group';
const COLLECTION = '/v1/workspaceGroups';

const createReply = z.object({ workspaceGroupID: id, adminPassword: text });

export interface WorkspaceGroup extends Readonly<WorkspaceGroupData> {
  readonly stage: FileSpace;
  refresh(options?: CallOptions): Promise<WorkspaceGroup>;
  update(changes: WorkspaceGroupChanges, options?: CallOptions): Promise<void>;
  /** `force` deletes a group that still has workspaces. */
  delete(options?: CallOptions & { force?: boolean }): Promise<void>;
  waitUntilActive(options?: WaitOptions): Promise<WorkspaceGroup>;
  waitUntilTerminated(options?: WaitOptions): Promise<void>;
  listWorkspaces(options?: ListOptions): Promise<Workspace[]>;
  createWorkspace(settings: WorkspaceSettings, options?: CallOptions): Promise<Workspace>;
  privateConnections(options?: CallOptions): Promise<PrivateConnection[]>;
}

export interface CreatedWorkspaceGroup extends WorkspaceGroup {
  /** Set when the service generated the password, which can be read only this once. */
  readonly adminPassword: string | undefined;
}

export class WorkspaceGroups {
  readonly #api: Api;
  readonly #workspaces: Workspaces;

  constructor(api: Api, workspaces: Workspaces) {
    this.#api = api;
    this.#workspaces = workspaces;
  }

  async list(options: ListOptions = {}): Promise<WorkspaceGroup[]> {
    const query = { includeTerminated: options.includeTerminated || undefined };
    const groups = await this.#api.with(options).list({ path: COLLECTION, query }, workspaceGroupData);
    return groups.map((data) => this.#bind(data));
  }

  async get(id: string, options?: CallOptions): Promise<WorkspaceGroup> {
    return this.#read(this.#api.with(options), id);
  }

  /** Without a reference, the group in SINGLESTOREDB_WORKSPACE_GROUP. */
  async find(ref?: Ref, options?: CallOptions): Promise<WorkspaceGroup> {
    return findOne(ref ?? groupInEnvironment(), {
      kind: KIND,
      get: (id) => this.get(id, options),
      list: () => this.list(options),
    });
  }

  async create(settings: WorkspaceGroupSettings, options?: CallOptions): Promise<CreatedWorkspaceGroup> {
    const api = this.#api.with(options);
    const { region, projectId, firewallRanges = [], ...rest } = settings;
    const body = { ...rest, ...(await regionFields(api, region)), firewallRanges, projectID: projectId };
    const expected = { ...JSON.parse(JSON.stringify(body)), adminPassword: undefined, state: 'PENDING' };
    const creation = { collection: COLLECTION, idField: 'workspaceGroupID', expected };
    const { workspaceGroupID, adminPassword } = await api.create({ ...creation, body, schema: createReply });
    const data = await api.readBack({ ...creation, schema: workspaceGroupData }, workspaceGroupID);
    return Object.defineProperty(this.#bind(data), 'adminPassword', {
      get: () => adminPassword || undefined,
    }) as CreatedWorkspaceGroup;
  }

  async #read(api: Api, id: string): Promise<WorkspaceGroup> {
    return this.#bind(await api.read(locate(id), workspaceGroupData));
  }

  #bind(data: WorkspaceGroupData): WorkspaceGroup {
    const api = this.#api;
    const { id } = data;
    const lifecycle = (): Lifecycle<WorkspaceGroup> => new Lifecycle(api, KIND, group, (api) => this.#read(api, id));
    const group: WorkspaceGroup = snapshot<WorkspaceGroupData, Omit<WorkspaceGroup, keyof WorkspaceGroupData>>(data, {
      get stage() {
        return openStage(api, data);
      },
      refresh: (options) => this.get(id, options),
      update: async (changes, options) => api.with(options).send({ method: 'PATCH', ...locate(id), body: changes }),
      delete: async (options) =>
        api.with(options).send({ method: 'DELETE', ...locate(id), query: { force: options?.force || undefined } }),
      waitUntilActive: (options) => lifecycle().reach('ACTIVE', options),
      waitUntilTerminated: (options) => lifecycle().end(options),
      listWorkspaces: (options) => this.#workspaces.list(id, options),
      createWorkspace: (settings, options) => this.#workspaces.create(id, settings, options),
      privateConnections: async (options) =>
        api.with(options).list(locate(id, '/privateConnections'), privateConnection),
    });
    return group;
  }
}

function locate(id: string, suffix = ''): { path: string; subject: string } {
  return { path: route`/v1/workspaceGroups/${id}` + suffix, subject: withId(KIND, id) };
}

async function regionFields(api: Api, region: WorkspaceGroupSettings['region']): Promise<Json> {
  if (typeof region === 'object' && 'code' in region) return { provider: region.provider, regionName: region.code };
  return { regionID: isId(region) ? region.id : (await new Regions(api).find(region)).id };
}

export function groupInEnvironment(): { id: string } {
  const id = readVariable('WORKSPACE_GROUP');
  if (id) return { id };
  if (readVariable('CLUSTER')) {
    const message = 'This needs a workspace group: clusters and shared workspaces (SINGLESTOREDB_CLUSTER) have none.';
    throw new FusionError('FUSION_NOT_SUPPORTED', message);
  }
  throw configError(
    'No workspace group was given, and SINGLESTOREDB_WORKSPACE_GROUP is not set. Most commands take IN GROUP and its name.',
  );
}
