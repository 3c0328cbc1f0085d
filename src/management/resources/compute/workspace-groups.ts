import { z } from 'zod';
import { configError, readVariable } from '../../../config/environment.js';
import { FusionError } from '../../../errors/fusion-error.js';
import type { Api, CallOptions } from '../../api.js';
import type { Backing } from '../../client-context.js';
import { type ActiveOptions, type Kind, Lifecycle } from '../../consistency/lifecycle.js';
import { Directory, type FindAllOptions } from '../../consistency/name-lookup.js';
import type { WaitOptions } from '../../consistency/wait.js';
import type { Json } from '../../dry-run.js';
import { type FileSpace, openStage } from '../../files/file-space.js';
import { route } from '../../http/request.js';
import { isId, type Ref, withId } from '../../lookup.js';
import { id, text } from '../../schema.js';
import { snapshot, withAdminPassword } from '../../snapshot.js';
import { Firewall, type FirewallPreview } from '../network/firewall.js';
import type { FirewallChanges, FirewallEdit } from '../network/firewall-edits.js';
import { type PrivateConnection, privateConnection } from '../network/private-connections.js';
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
  update(changes: WorkspaceGroupChanges & FirewallEdit, options?: CallOptions): Promise<void>;
  /** What `update` would make of the firewall. It sends no change. */
  previewFirewall(changes: FirewallChanges, options?: CallOptions): Promise<FirewallPreview>;
  /** `force` deletes a group that still has workspaces. */
  delete(options?: CallOptions & { force?: boolean }): Promise<void>;
  /** Also waits for the values given to this object's `create` or `update`, which can show later than ACTIVE does. */
  waitUntilActive(options?: ActiveOptions): Promise<WorkspaceGroup>;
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
  readonly #backing: Backing;
  readonly #workspaces: Workspaces;
  readonly #kind: Kind<WorkspaceGroup>;

  constructor(backing: Backing, workspaces: Workspaces) {
    this.#api = backing.api;
    this.#backing = backing;
    this.#workspaces = workspaces;
    const read = async (api: Api, id: string): Promise<WorkspaceGroup> =>
      this.#bind(await api.read(locate(id), workspaceGroupData));
    const directory = new Directory(backing, { kind: KIND, key: COLLECTION, list: (api) => this.#list(api), read });
    this.#kind = { name: KIND, directory, locate, read };
  }

  async list(options: ListOptions = {}): Promise<WorkspaceGroup[]> {
    return this.#list(this.#api.with(options), options.includeTerminated);
  }

  async get(id: string, options?: CallOptions): Promise<WorkspaceGroup> {
    return this.#kind.read(this.#api.with(options), id);
  }

  /** Without a reference, the group in SINGLESTOREDB_WORKSPACE_GROUP. */
  async find(ref?: Ref, options?: CallOptions): Promise<WorkspaceGroup> {
    return this.#kind.directory.find(ref ?? groupInEnvironment(), options);
  }

  findAll(name: string, options?: FindAllOptions): Promise<WorkspaceGroup[]> {
    return this.#kind.directory.findAll(name, options);
  }

  /** @internal The live groups, also those that this process has made and the list does not show yet. */
  all(options?: CallOptions): Promise<WorkspaceGroup[]> {
    return this.#kind.directory.all(options);
  }

  /** A request that has been sent is not cancelled: its reply has the password. */
  async create(settings: WorkspaceGroupSettings, options?: CallOptions): Promise<CreatedWorkspaceGroup> {
    const api = this.#api.with(options);
    const { region, projectId, firewallRanges = [], ...rest } = settings;
    const body = { ...rest, ...(await regionFields(api, region)), firewallRanges, projectID: projectId };
    const expected = { ...JSON.parse(JSON.stringify(body)), adminPassword: undefined, state: 'PENDING' };
    const creation = { collection: COLLECTION, idField: 'workspaceGroupID', expected };
    const { workspaceGroupID, adminPassword } = await api.create({
      ...creation,
      body,
      schema: createReply,
      isReplyVital: true,
    });
    const data = await api.readBack({ ...creation, schema: workspaceGroupData }, workspaceGroupID);
    return withAdminPassword(this.#bind(data, settings), adminPassword);
  }

  async #list(api: Api, includeTerminated = false): Promise<WorkspaceGroup[]> {
    const query = { includeTerminated: includeTerminated || undefined };
    return (await api.list({ path: COLLECTION, query }, workspaceGroupData)).map((data) => this.#bind(data));
  }

  #bind(data: WorkspaceGroupData, created?: WorkspaceGroupSettings): WorkspaceGroup {
    const api = this.#api;
    const { id } = data;
    const lifecycle: Lifecycle<WorkspaceGroup> = new Lifecycle(this.#backing, this.#kind, data, () => group, created);
    const firewall = new Firewall(lifecycle, created);
    const group: WorkspaceGroup = snapshot<WorkspaceGroupData, Omit<WorkspaceGroup, keyof WorkspaceGroupData>>(data, {
      get stage() {
        return openStage(api, data);
      },
      refresh: (options) => lifecycle.refresh(options),
      update: (changes, options) =>
        firewall.update(changes, options, (whole) => lifecycle.update(whole, { ...whole }, options)),
      previewFirewall: (changes, options) => firewall.preview(changes, options),
      delete: (options) => lifecycle.delete(options, { force: options?.force || undefined }),
      waitUntilActive: async (options) => firewall.noteShown(await lifecycle.untilActive(options)),
      waitUntilTerminated: (options) => lifecycle.untilTerminated(options),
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
