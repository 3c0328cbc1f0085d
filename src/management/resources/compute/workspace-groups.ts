import { configError, readVariable } from '../../../config/environment.js';
import { FusionError } from '../../../errors/fusion-error.js';
import type { Api, CallOptions } from '../../api.js';
import type { ClientContext } from '../../client-context.js';
import { type ActiveOptions, Lifecycle } from '../../consistency/lifecycle.js';
import { type FindAllOptions, NameResolver } from '../../consistency/name-resolver.js';
import type { WaitOptions } from '../../consistency/wait.js';
import type { Json } from '../../dry-run.js';
import type { FileSpace } from '../../files/file-space.js';
import { isId, type Ref } from '../../lookup.js';
import { ResourceClient } from '../../resource.js';
import { text } from '../../schema.js';
import { snapshot, withAdminPassword } from '../../snapshot.js';
import { Firewall, type FirewallPreview } from '../network/firewall.js';
import type { FirewallChanges, FirewallEdit } from '../network/firewall-edits.js';
import { PRIVATE_CONNECTIONS, type PrivateConnection } from '../network/private-connections.js';
import { Regions } from './regions.js';
import { stageInV1 } from './stages.js';
import type { WorkspaceSettings } from './workspace-data.js';
import {
  WORKSPACE_GROUPS,
  type WorkspaceGroupChanges,
  type WorkspaceGroupData,
  type WorkspaceGroupSettings,
} from './workspace-group-data.js';
import type { ListOptions, Workspace, Workspaces } from './workspaces.js';

const createReply = WORKSPACE_GROUPS.reply(() => ({ adminPassword: text }));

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

export class WorkspaceGroups extends ResourceClient {
  readonly #client: { workspaces: Workspaces };
  readonly #names: NameResolver<WorkspaceGroup> = new NameResolver(this.context, {
    routes: WORKSPACE_GROUPS,
    list: (api) => this.#list(api),
    read: async (api, id) => this.#bind(await WORKSPACE_GROUPS.get(api, id)),
  });

  constructor(context: ClientContext, client: { workspaces: Workspaces }) {
    super(context);
    this.#client = client;
  }

  async list(options: ListOptions = {}): Promise<WorkspaceGroup[]> {
    return this.#list(this.api(options), options.includeTerminated);
  }

  async get(id: string, options?: CallOptions): Promise<WorkspaceGroup> {
    return this.#names.collection.read(this.api(options), id);
  }

  /** Without a reference, the group in SINGLESTOREDB_WORKSPACE_GROUP. */
  async find(ref?: Ref, options?: CallOptions): Promise<WorkspaceGroup> {
    return this.#names.find(ref ?? groupInEnvironment(), options);
  }

  findAll(name: string, options?: FindAllOptions): Promise<WorkspaceGroup[]> {
    return this.#names.findAll(name, options);
  }

  /** @internal The live groups, also those that this process has made and the list does not show yet. */
  all(options?: CallOptions): Promise<WorkspaceGroup[]> {
    return this.#names.all(options);
  }

  /** A request that has been sent is not cancelled: its reply has the password. */
  async create(settings: WorkspaceGroupSettings, options?: CallOptions): Promise<CreatedWorkspaceGroup> {
    const api = this.api(options);
    const { region, projectId, firewallRanges = [], ...rest } = settings;
    const body = { ...rest, ...(await this.#regionFields(region, options)), firewallRanges, projectID: projectId };
    const expected = { ...JSON.parse(JSON.stringify(body)), adminPassword: undefined, state: 'PENDING' };
    const reply = await WORKSPACE_GROUPS.create(api, { body, expected, mustFinish: true }, createReply);
    const data = await WORKSPACE_GROUPS.readBack(api, reply.id, expected);
    return withAdminPassword(this.#bind(data, settings), reply.adminPassword);
  }

  async #regionFields(region: WorkspaceGroupSettings['region'], options?: CallOptions): Promise<Json> {
    if (typeof region === 'object' && 'code' in region) return { provider: region.provider, regionName: region.code };
    return { regionID: isId(region) ? region.id : (await new Regions(this.context).find(region, options)).id };
  }

  async #list(api: Api, includeTerminated = false): Promise<WorkspaceGroup[]> {
    const query = { includeTerminated: includeTerminated || undefined };
    return (await WORKSPACE_GROUPS.list(api, query)).map((data) => this.#bind(data));
  }

  #bind(data: WorkspaceGroupData, created?: WorkspaceGroupSettings): WorkspaceGroup {
    const api = this.api();
    const { id } = data;
    const lifecycle: Lifecycle<WorkspaceGroup> = new Lifecycle(this.#names, data, () => group, created);
    const firewall = new Firewall(lifecycle, created);
    const group: WorkspaceGroup = snapshot<WorkspaceGroupData, Omit<WorkspaceGroup, keyof WorkspaceGroupData>>(data, {
      get stage() {
        return stageInV1(api, data);
      },
      refresh: (options) => lifecycle.refresh(options),
      update: (changes, options) =>
        firewall.update(changes, options, (whole) => lifecycle.update(whole, { ...whole }, options)),
      previewFirewall: (changes, options) => firewall.preview(changes, options),
      delete: (options) => lifecycle.delete(options, { force: options?.force || undefined }),
      waitUntilActive: async (options) => firewall.noteShown(await lifecycle.untilActive(options)),
      waitUntilTerminated: (options) => lifecycle.untilTerminated(options),
      listWorkspaces: (options) => this.#client.workspaces.list(id, options),
      createWorkspace: (settings, options) => this.#client.workspaces.create(id, settings, options),
      privateConnections: async (options) =>
        api.with(options).list(WORKSPACE_GROUPS.one(id, '/privateConnections'), PRIVATE_CONNECTIONS.schema),
    });
    return group;
  }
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
