import { z } from 'zod';
import { configError, readVariable } from '../../../config/environment.js';
import { FusionError } from '../../../errors/fusion-error.js';
import type { Api, CallOptions } from '../../api.js';
import type { Backing } from '../../client-context.js';
import { Lifecycle } from '../../consistency/lifecycle.js';
import { Directory, type FindAllOptions } from '../../consistency/name-lookup.js';
import { Resizer } from '../../consistency/resizes.js';
import { notFound, quote } from '../../errors.js';
import { route } from '../../http/request.js';
import { findByName, isId, isTerminated, nameIn, type Ref, withId } from '../../lookup.js';
import { id } from '../../schema.js';
import { snapshot } from '../../snapshot.js';
import { type PrivateConnection, privateConnection } from '../network/private-connections.js';
import { type Compute, computeMembers } from './compute.js';
import { type Group, readEachGroup } from './each-group.js';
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

export interface GroupedWorkspace extends Workspace {
  readonly groupName: string;
}

interface Groups {
  find(ref: Ref | undefined, options?: CallOptions): Promise<Group>;
  all(options?: CallOptions): Promise<Group[]>;
}

export class Workspaces {
  readonly #api: Api;
  readonly #backing: Backing;
  readonly #groups: Groups;

  constructor(backing: Backing, groups: Groups) {
    this.#api = backing.api;
    this.#backing = backing;
    this.#groups = groups;
  }

  async list(groupId: string, options: ListOptions = {}): Promise<Workspace[]> {
    return this.#list(this.#api.with(options), groupId, options.includeTerminated);
  }

  /** The workspaces of every group. If any group cannot be read, it fails. */
  listAll(options?: CallOptions): Promise<GroupedWorkspace[]> {
    return this.#inEachGroup((api, groupId) => this.#list(api, groupId), options);
  }

  async get(id: string, options?: CallOptions): Promise<Workspace> {
    return this.#read(this.#api.with(options), id);
  }

  /**
   * Without references, the IDs in SINGLESTOREDB_WORKSPACE and SINGLESTOREDB_WORKSPACE_GROUP. A name with no group at all
   * must be unique in the organization.
   */
  async find(ref?: Ref, groupRef?: Ref, options?: CallOptions): Promise<Workspace> {
    const wanted = ref ?? workspaceInEnvironment();
    if (groupRef === undefined && !isId(wanted) && !readVariable('WORKSPACE_GROUP')) {
      return this.#findAnywhere(nameIn(wanted), options);
    }
    const group = groupRef === undefined && isId(wanted) ? undefined : await this.#groups.find(groupRef, options);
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

  async #findAnywhere(name: string, options?: CallOptions): Promise<Workspace> {
    const listed = await this.#inEachGroup((api, groupId) => this.#directory(groupId).listFor(api, name), options);
    const matches = listed.filter((workspace) => workspace.name === name && !isTerminated(workspace));
    if (matches.length < 2) return findByName(listed, name, KIND, ' in any group');
    const choices = matches.map(({ id, groupName }) => `ID ${quote(id)} in group ${quote(groupName)}`).join(', ');
    const message = `${matches.length} workspaces are named ${quote(name)}. Add IN GROUP, or give an ID: ${choices}.`;
    throw new FusionError('FUSION_AMBIGUOUS_NAME', message);
  }

  async #inEachGroup(
    list: (api: Api, groupId: string) => Promise<Workspace[]>,
    options?: CallOptions,
  ): Promise<GroupedWorkspace[]> {
    return readEachGroup(this.#api.with(options), await this.#groups.all(options), async (api, group) =>
      (await list(api, group.id)).map((workspace) => Object.assign(workspace, { groupName: group.name })),
    );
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
      update: async (changes, options) =>
        new Resizer(lifecycle).inPart(changes, options, () =>
          lifecycle.update(changes, workspaceBody(changes), options),
        ),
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
