import { configError, readVariable } from '../../../config/environment.js';
import { FusionError } from '../../../errors/fusion-error.js';
import type { Api, CallOptions } from '../../api.js';
import type { ClientContext } from '../../client-context.js';
import { allInOrder, prefetch, together } from '../../concurrent.js';
import { Lifecycle } from '../../consistency/lifecycle.js';
import { type FindAllOptions, NameResolver } from '../../consistency/name-resolver.js';
import { Resizer } from '../../consistency/resizes.js';
import { notFound, quote } from '../../errors.js';
import { findByName, isId, isTerminated, nameIn, type Ref, withId } from '../../lookup.js';
import { ResourceClient } from '../../resource.js';
import { snapshot } from '../../snapshot.js';
import { PRIVATE_CONNECTIONS, type PrivateConnection } from '../network/private-connections.js';
import { type Compute, computeMembers } from './compute.js';
import { type Group, readEachGroup } from './each-group.js';
import {
  WORKSPACES,
  type WorkspaceChanges,
  type WorkspaceData,
  type WorkspaceSettings,
  workspaceBody,
} from './workspace-data.js';

const KIND = WORKSPACES.kind;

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
  find(ref: Ref, options?: CallOptions): Promise<Group>;
  all(options?: CallOptions): Promise<Group[]>;
}

export class Workspaces extends ResourceClient {
  readonly #client: { workspaceGroups: Groups };

  constructor(context: ClientContext, client: { workspaceGroups: Groups }) {
    super(context);
    this.#client = client;
  }

  async list(groupId: string, options: ListOptions = {}): Promise<Workspace[]> {
    return this.#list(this.api(options), groupId, options.includeTerminated);
  }

  /** The workspaces of every group. If any group cannot be read, it fails. */
  listAll(options?: CallOptions): Promise<GroupedWorkspace[]> {
    return this.#inEachGroup((api, groupId) => this.#list(api, groupId), options);
  }

  async get(id: string, options?: CallOptions): Promise<Workspace> {
    return this.#read(this.api(options), id);
  }

  /**
   * Without references, the IDs in SINGLESTOREDB_WORKSPACE and SINGLESTOREDB_WORKSPACE_GROUP. A name with no group at all
   * must be unique in the organization.
   */
  async find(ref?: Ref, groupRef?: Ref, options?: CallOptions): Promise<Workspace> {
    const wanted = ref ?? workspaceInEnvironment();
    if (isId(wanted)) return this.#findById(wanted, groupRef, options);
    const defaultId = readVariable('WORKSPACE_GROUP');
    const within = groupRef ?? (defaultId ? { id: defaultId } : undefined);
    const name = nameIn(wanted);
    if (within === undefined) return this.#findAnywhere(name, options);
    return together(options, async (options) => {
      const listIn = async (groupId: string): Promise<Workspace[]> =>
        this.#names(groupId).listFor(this.api(options), name);
      // Given the group's ID, its workspaces can be listed while the group itself is read.
      const early = isId(within) ? { id: within.id, list: prefetch(listIn(within.id)) } : undefined;
      const group = await this.#client.workspaceGroups.find(within, options);
      return findByName(await (early?.id === group.id ? early.list : listIn(group.id)), name, KIND, inGroup(group));
    });
  }

  findAll(groupId: string, name: string, options?: FindAllOptions): Promise<Workspace[]> {
    return this.#names(groupId).findAll(name, options);
  }

  async create(groupId: string, settings: WorkspaceSettings, options?: CallOptions): Promise<Workspace> {
    const api = this.api(options);
    const body = { ...workspaceBody(settings), workspaceGroupID: groupId };
    const expected = { ...body, state: 'PENDING' };
    return this.#bind(await WORKSPACES.createAndRead(api, { body, expected }), settings);
  }

  async #findById(ref: { id: string }, groupRef: Ref | undefined, options?: CallOptions): Promise<Workspace> {
    const [group, workspace] = await together(options, (options) =>
      allInOrder([
        groupRef === undefined ? undefined : this.#client.workspaceGroups.find(groupRef, options),
        this.#names('').find(ref, options),
      ]),
    );
    if (!group || workspace.groupId === group.id) return workspace;
    throw notFound(`There is no ${withId(KIND, workspace.id)}${inGroup(group)}.`);
  }

  async #findAnywhere(name: string, options?: CallOptions): Promise<Workspace> {
    const listed = await this.#inEachGroup((api, groupId) => this.#names(groupId).listFor(api, name), options);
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
    return readEachGroup(this.api(options), await this.#client.workspaceGroups.all(options), async (api, group) =>
      (await list(api, group.id)).map((workspace) => Object.assign(workspace, { groupName: group.name })),
    );
  }

  #names(groupId: string): NameResolver<Workspace> {
    return new NameResolver(this.context, {
      routes: WORKSPACES,
      parentId: groupId,
      list: (api) => this.#list(api, groupId),
      read: (api, id) => this.#read(api, id),
    });
  }

  async #list(api: Api, groupId: string, includeTerminated = false): Promise<Workspace[]> {
    const query = { workspaceGroupID: groupId, includeTerminated: includeTerminated || undefined };
    const read = { ...WORKSPACES.at(), query, subject: withId('workspace group', groupId) };
    return (await api.list(read, WORKSPACES.schema)).map((data) => this.#bind(data));
  }

  async #read(api: Api, id: string): Promise<Workspace> {
    return this.#bind(await WORKSPACES.get(api, id));
  }

  #bind(data: WorkspaceData, created?: WorkspaceSettings): Workspace {
    const { id, groupId } = data;
    const lifecycle: Lifecycle<Workspace> = new Lifecycle(this.#names(groupId), data, () => workspace, created);
    const workspace: Workspace = snapshot<WorkspaceData, Omit<Workspace, keyof WorkspaceData>>(data, {
      ...computeMembers(lifecycle),
      update: async (changes, options) =>
        new Resizer(lifecycle).inPart(changes, options, () =>
          lifecycle.update(changes, workspaceBody(changes), options),
        ),
      privateConnections: async (options) => {
        const read = { ...WORKSPACES.one(id, '/privateConnections'), query: { workspaceGroupID: groupId } };
        return this.api(options).list(read, PRIVATE_CONNECTIONS.schema);
      },
    });
    return workspace;
  }
}

function inGroup({ name }: Group): string {
  return ` in workspace group ${quote(name)}`;
}

export function workspaceInEnvironment(kind = KIND): Ref {
  const id = readVariable('WORKSPACE');
  if (!id) throw configError(`No ${kind} was given, and SINGLESTOREDB_WORKSPACE is not set.`);
  return { id };
}
