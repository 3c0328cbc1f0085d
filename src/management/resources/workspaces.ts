import { z } from 'zod';
import { configError, readVariable } from '../../config/environment.js';
import type { Api, CallOptions } from '../api.js';
import { notFound, quote } from '../errors.js';
import { route } from '../http/request.js';
import { isId, type Ref, withId } from '../lookup.js';
import { id } from '../schema.js';
import { snapshot } from '../snapshot.js';
import type { Backing } from './backing.js';
import { type Compute, computeMembers } from './compute.js';
import { Directory, type FindAllOptions } from './directory.js';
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

export interface Workspace extends Readonly<WorkspaceData>, Compute<Workspace> {
  update(changes: WorkspaceChanges, options?: CallOptions): Promise<void>;
  privateConnections(options?: CallOptions): Promise<PrivateConnection[]>;
}

type GroupFinder = (ref: Ref | undefined, options?: CallOptions) => Promise<{ id: string; name: string }>;

export class Workspaces {
  readonly #api: Api;
  readonly #backing: Backing;
  readonly #findGroup: GroupFinder;

  constructor(backing: Backing, findGroup: GroupFinder) {
    this.#api = backing.api;
    this.#backing = backing;
    this.#findGroup = findGroup;
  }

  async list(groupId: string, options: ListOptions = {}): Promise<Workspace[]> {
    return this.#list(this.#api.with(options), groupId, options.includeTerminated);
  }

  async get(id: string, options?: CallOptions): Promise<Workspace> {
    return this.#read(this.#api.with(options), id);
  }

  /** Without references, the IDs in SINGLESTOREDB_WORKSPACE and SINGLESTOREDB_WORKSPACE_GROUP. */
  async find(ref?: Ref, groupRef?: Ref, options?: CallOptions): Promise<Workspace> {
    const wanted = ref ?? workspaceInEnvironment();
    const group = groupRef === undefined && isId(wanted) ? undefined : await this.#findGroup(groupRef, options);
    const place = group && ` in workspace group ${quote(group.name)}`;
    const workspace = await this.#directory(group?.id ?? '', place).find(wanted, options);
    if (group && workspace.groupId !== group.id) throw notFound(`There is no ${withId(KIND, workspace.id)}${place}.`);
    return workspace;
  }

  findAll(groupId: string, name: string, options?: FindAllOptions): Promise<Workspace[]> {
    return this.#directory(groupId).findAll(name, options);
  }

  async create(groupId: string, settings: WorkspaceSettings, options?: CallOptions): Promise<Workspace> {
    const api = this.#api.with(options);
    const body = { ...workspaceBody(settings), workspaceGroupID: groupId };
    const creation = { collection: COLLECTION, idField: 'workspaceID', expected: { ...body, state: 'PENDING' } };
    const { workspaceID } = await api.create({ ...creation, body, schema: createReply });
    return this.#bind(await api.readBack({ ...creation, schema: workspaceData }, workspaceID), settings);
  }

  #directory(groupId: string, place?: string): Directory<Workspace> {
    return new Directory(this.#backing, {
      kind: KIND,
      key: `${COLLECTION} ${groupId}`,
      place,
      list: (api) => this.#list(api, groupId),
      read: (api, id) => this.#read(api, id),
    });
  }

  async #list(api: Api, groupId: string, includeTerminated = false): Promise<Workspace[]> {
    const query = { workspaceGroupID: groupId, includeTerminated: includeTerminated || undefined };
    const read = { path: COLLECTION, query, subject: withId('workspace group', groupId) };
    return (await api.list(read, workspaceData)).map((data) => this.#bind(data));
  }

  async #read(api: Api, id: string): Promise<Workspace> {
    return this.#bind(await api.read(locate(id), workspaceData));
  }

  #bind(data: WorkspaceData, created?: WorkspaceSettings): Workspace {
    const { id, groupId } = data;
    const kind = { name: KIND, directory: this.#directory(groupId), locate, read: this.#read.bind(this) };
    const lifecycle: Lifecycle<Workspace> = new Lifecycle(this.#backing, kind, data, () => workspace, created);
    const workspace: Workspace = snapshot<WorkspaceData, Omit<Workspace, keyof WorkspaceData>>(data, {
      ...computeMembers(lifecycle),
      update: async (changes, options) => lifecycle.update(changes, workspaceBody(changes), options),
      privateConnections: async (options) => {
        const read = { ...locate(id, '/privateConnections'), query: { workspaceGroupID: groupId } };
        return this.#api.with(options).list(read, privateConnection);
      },
    });
    return workspace;
  }
}

function locate(id: string, suffix = ''): { path: string; subject: string } {
  return { path: route`/v1/workspaces/${id}` + suffix, subject: withId(KIND, id) };
}

export function workspaceInEnvironment(kind = KIND): Ref {
  const id = readVariable('WORKSPACE');
  if (!id) throw configError(`No ${kind} was given, and SINGLESTOREDB_WORKSPACE is not set.`);
  return { id };
}
