import { readVariable } from '../../../config/environment.js';
import type { Api, CallOptions } from '../../api.js';
import { allInOrder, together } from '../../concurrent.js';
import { expectationsOf } from '../../consistency/expectations.js';
import { Lifecycle } from '../../consistency/lifecycle.js';
import { type FindAllOptions, NameResolver } from '../../consistency/name-resolver.js';
import { Resizer } from '../../consistency/resizes.js';
import { ignoreNotFound, invalidValue, quote } from '../../errors.js';
import type { FileSpace } from '../../files/file-space.js';
import { isTerminated, type Ref } from '../../lookup.js';
import { ResourceClient } from '../../resource.js';
import { text } from '../../schema.js';
import { snapshot, withAdminPassword } from '../../snapshot.js';
import { Firewall, type FirewallPreview } from '../network/firewall.js';
import type { FirewallChanges, FirewallEdit } from '../network/firewall-edits.js';
import { listInV2, type PrivateConnection } from '../network/private-connections.js';
import { PROJECTS } from '../organization/projects.js';
import { CLUSTERS, type ClusterChanges, type ClusterData, type ClusterSettings, clusterBody } from './cluster-data.js';
import { type Compute, computeMembers } from './compute.js';
import { matchRegion, Regions } from './regions.js';
import { stageInV2 } from './stages.js';
import { type ListOptions, workspaceInEnvironment } from './workspaces.js';

const NAME = /^[a-z\d]([a-z\d-]{0,30}[a-z\d])?$/;

const createReply = CLUSTERS.reply(() => ({ groupID: text, adminPassword: text }));

export interface Cluster extends Readonly<ClusterData>, Compute<Cluster> {
  readonly stage: FileSpace;
  /** A resize first waits for the cluster's earlier change to end, and refuses a suspended cluster. */
  update(changes: ClusterChanges & FirewallEdit, options?: CallOptions): Promise<void>;
  /** What `update` would make of the firewall. It sends no change. */
  previewFirewall(changes: FirewallChanges, options?: CallOptions): Promise<FirewallPreview>;
  /** Deleting a group's last cluster terminates the group too, and deletes its data. */
  delete(options?: CallOptions): Promise<void>;
  /** The other live clusters of its group, which share its data. */
  siblings(options?: CallOptions): Promise<Cluster[]>;
  privateConnections(options?: CallOptions): Promise<PrivateConnection[]>;
}

export interface CreatedCluster extends Cluster {
  /** The service generates it, and it can be read only this once. */
  readonly adminPassword: string | undefined;
}

export class Clusters extends ResourceClient {
  readonly #names: NameResolver<Cluster> = new NameResolver(this.context, {
    routes: CLUSTERS,
    list: (api) => this.#list(api),
    read: async (api, id) => this.#bind(await CLUSTERS.get(api, id)),
  });

  list(options: ListOptions = {}): Promise<Cluster[]> {
    return this.#list(this.api(options), options.includeTerminated);
  }

  get(id: string, options?: CallOptions): Promise<Cluster> {
    return this.#names.collection.read(this.api(options), id);
  }

  /** Without a reference, the cluster in SINGLESTOREDB_WORKSPACE. */
  async find(ref?: Ref, options?: CallOptions): Promise<Cluster> {
    return this.#names.find(ref ?? workspaceInEnvironment(CLUSTERS.kind), options);
  }

  findAll(name: string, options?: FindAllOptions): Promise<Cluster[]> {
    return this.#names.findAll(name, options);
  }

  /** Makes a group with one cluster in it. A request that has been sent is not cancelled: its reply has the password. */
  async create(settings: ClusterSettings, options?: CallOptions): Promise<CreatedCluster> {
    const api = this.api(options);
    const { region, provider, projectId, size = 'S-00', firewallRanges = [], ...rest } = settings;
    if (!NAME.test(settings.name ?? '')) {
      const rule = 'It takes 1 to 32 lower-case letters, digits and hyphens, with no hyphen at either end.';
      throw invalidValue(`A cluster cannot be named ${quote(String(settings.name))}. ${rule}`);
    }
    const [place, projectID] = await together(options, (options) =>
      allInOrder([
        new Regions(this.context).listCodes(options).then((regions) => matchRegion(regions, region, provider)),
        projectId ?? this.#defaultProject(this.api(options)),
      ]),
    );
    const body = {
      ...clusterBody({ ...rest, size, firewallRanges }),
      provider: place.provider,
      region: place.code,
      projectID,
    };
    const expected = { ...body, state: 'PENDING', expiresAt: undefined, updateWindow: undefined };
    const { id, groupID, adminPassword } = await CLUSTERS.create(
      api,
      { body, expected, mustFinish: true },
      createReply,
    );
    const { updateWindow, ...honoured } = settings;
    const cluster = this.#bind(await CLUSTERS.readBack(api, id, { ...expected, groupID }), honoured);
    warnOfIgnored(api, { updateWindow }, cluster);
    return withAdminPassword(cluster, adminPassword);
  }

  /** The service lists terminated clusters even when it is not asked to. */
  async #list(api: Api, includeTerminated = false): Promise<Cluster[]> {
    const query = { includeTerminated: includeTerminated || undefined };
    const clusters = await CLUSTERS.list(api, query);
    return clusters.filter((data) => includeTerminated || !isTerminated(data)).map((data) => this.#bind(data));
  }

  async #defaultProject(api: Api): Promise<string> {
    const ownId = readVariable('WORKSPACE');
    const own = ownId === undefined ? undefined : await this.#names.collection.read(api, ownId).catch(ignoreNotFound);
    if (own?.projectId) return own.projectId;
    const projects = await PROJECTS.list(api);
    const [first, ...others] = projects;
    if (!first) throw invalidValue('A cluster needs a project, and the organization has none.');
    if (others.length === 0) return first.id;
    const choices = projects.map(({ id, name }) => `${quote(name)} (ID ${id})`).join(', ');
    throw invalidValue(`A cluster needs a project. Add IN PROJECT, or projectId, with one of these: ${choices}.`);
  }

  #bind(data: ClusterData, created?: ClusterChanges): Cluster {
    const api = this.api();
    const { id, groupId } = data;
    const lifecycle: Lifecycle<Cluster> = new Lifecycle(this.#names, data, () => cluster, created);
    const firewall = new Firewall(lifecycle, created);
    const resizer = new Resizer(lifecycle);
    resizer.noteShown(data);
    const compute = computeMembers(lifecycle);
    const cluster: Cluster = snapshot<ClusterData, Omit<Cluster, keyof ClusterData>>(data, {
      ...compute,
      waitUntilActive: async (options) => firewall.noteShown(await compute.waitUntilActive(options)),
      previewFirewall: (changes, options) => firewall.preview(changes, options),
      get stage() {
        return stageInV2(api, data);
      },
      update: async (changes, options) =>
        resizer.whole(changes, options, (size) =>
          firewall.update(changes, options, async (whole) => {
            const { expiresAt, updateWindow, ...honoured } = whole;
            await resizer.noting(changes, lifecycle.update(honoured, clusterBody({ ...whole, ...size }), options));
            warnOfIgnored(api.with(options), { expiresAt, updateWindow }, data);
          }),
        ),
      siblings: (options) =>
        this.#names.filterLive((other) => other.id !== id && !!groupId && other.groupId === groupId, options),
      privateConnections: async (options) => listInV2(api.with(options), id, groupId ?? ''),
    });
    return cluster;
  }
}

/** v2 accepts some settings and ignores them. Waiting for them would be in vain, so warn at once. */
function warnOfIgnored(api: Api, changes: ClusterChanges, cluster: ClusterData): void {
  for (const { clause, isMet } of expectationsOf(changes, cluster)) {
    if (isMet(cluster)) continue;
    const group = cluster.groupId === undefined ? '' : ` ID ${quote(cluster.groupId)}`;
    const advice = `While the service has API v1, ALTER WORKSPACE GROUP${group} can set it.`;
    api.warn(`${clause} is ignored by the service here, so cluster ${quote(cluster.name)} will not show it. ${advice}`);
  }
}
