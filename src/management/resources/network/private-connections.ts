import { z } from 'zod';
import { FusionError } from '../../../errors/fusion-error.js';
import type { Api, CallOptions } from '../../api.js';
import { readEach, together } from '../../concurrent.js';
import { poll, type WaitOptions } from '../../consistency/wait.js';
import { ignoreNotFound, notFound } from '../../errors.js';
import { findByName, isId, nameIn, type Ref, withId } from '../../lookup.js';
import { defineResource, ResourceClient } from '../../resource.js';
import type { Identified } from '../../schema.js';
import { id, many, number, text, time } from '../../schema.js';
import { CLUSTERS } from '../compute/cluster-data.js';
import { clustersInGroup, groupOfCluster, groupOfWorkspace, listMembers } from '../compute/group-members.js';

const linkFields = () => ({
  type: text,
  status: text,
  serviceName: text,
  endpoint: text,
  allowList: text,
  outboundAllowList: text,
  allowedPrivateLinkIDs: many(z.string()),
  sqlPort: number,
  websocketsPort: number,
  createdAt: time,
  activeAt: time,
  updatedAt: time,
  deletedAt: time,
});

export const PRIVATE_CONNECTIONS = defineResource({
  kind: 'private connection',
  path: '/privateConnections',
  versions: ['v1', 'v2'],
  idField: 'privateConnectionID',
  fields: () => ({ ...linkFields(), workspaceGroupID: id, workspaceID: text }),
  convert: ({ workspaceGroupID, workspaceID, ...json }) =>
    toConnection({ ...json, clusterID: workspaceID }, workspaceGroupID),
});

/** Only v1 can describe a connection that belongs to a whole group. */
const V1_FIRST = { name: PRIVATE_CONNECTIONS.family.path, best: 'v1' };

/** v2 names a cluster and no group. */
const inV2 = PRIVATE_CONNECTIONS.reply(() => ({ ...linkFields(), clusterID: text }));
const createReply = PRIVATE_CONNECTIONS.reply(() => ({}));

type LinkFields = Identified<ReturnType<typeof linkFields>>;

export type PrivateConnection = Omit<LinkFields, 'allowedPrivateLinkIDs'> & {
  /** Empty if the service has only v2 and names no cluster. */
  groupId: string;
  /** Or its cluster's ID, which is the same. */
  workspaceId: string | undefined;
  allowedPrivateLinkIds: string[];
};

interface Link {
  type: 'INBOUND' | 'OUTBOUND';
  /** Inbound: the cloud account, subscription or project that may connect. */
  allowList?: string;
  /** Inbound, in place of `allowList`: an endpoint for SingleStore Kai. */
  kaiEndpointId?: string;
  /** Outbound: the service to reach. */
  serviceName?: string;
  sqlPort?: number;
  websocketsPort?: number;
}

/** `workspaceId` may be a cluster's. One for a whole group needs v1. */
export type PrivateConnectionSettings = Link &
  ({ workspaceId: string; groupId?: string } | { workspaceId?: undefined; groupId: string });

/** In v1 they are listed by group or workspace: see their `privateConnections()`. */
export class PrivateConnections extends ResourceClient {
  async get(id: string, options?: CallOptions): Promise<PrivateConnection> {
    const api = this.api(options);
    const read = PRIVATE_CONNECTIONS.one(id);
    return api.inEitherVersion(V1_FIRST, async (version) => {
      if (version !== 'v2') return api.read({ ...read, version }, PRIVATE_CONNECTIONS.schema);
      const json = await api.read({ ...read, version }, inV2);
      return toConnection(json, json.clusterID ? await groupOfCluster(api, json.clusterID) : '');
    });
  }

  /** Resolves with the new ID. The connection is `PENDING` for a while. */
  async create(settings: PrivateConnectionSettings, options?: CallOptions): Promise<{ id: string }> {
    const api = this.api(options);
    const { groupId, workspaceId, kaiEndpointId: kaiEndpointID, ...link } = settings;
    const post = (version: string, owner: object): Promise<{ id: string }> => {
      const request = { ...PRIVATE_CONNECTIONS.at(), version, body: { ...owner, ...link, kaiEndpointID } };
      return api.change({ method: 'POST', ...request }, createReply, (privateConnectionID) => ({
        privateConnectionID,
      }));
    };
    if (workspaceId === undefined) return post('v1', { workspaceGroupID: groupId });
    return api.inEitherVersion(V1_FIRST, async (version) => {
      if (version === 'v2') return post(version, { clusterID: workspaceId });
      // The read also shows a dry run whether the service has v1.
      const isKnown = groupId !== undefined && (!api.dryRun || api.dryRun.isPlaceholder(workspaceId));
      const workspaceGroupID = isKnown ? groupId : await groupOfWorkspace(api, workspaceId);
      return post(version, { workspaceGroupID, workspaceID: workspaceId });
    });
  }

  /** Fails with "not found" if it is already deleted. */
  async delete(id: string, options?: CallOptions): Promise<void> {
    if (isDeleted(await this.get(id, options))) throw notFound(`The ${titleOf(id)} has been deleted.`);
    await PRIVATE_CONNECTIONS.delete(this.api(options), id);
  }

  waitUntilActive(id: string, options?: WaitOptions): Promise<void> {
    return this.#wait(id, 'active', options, (link) => {
      if (link && isDeleted(link)) throw new FusionError('FUSION_WAIT_FAILED', `The ${titleOf(id)} was deleted.`);
      if (link?.status === 'FAILED') throw new FusionError('FUSION_WAIT_FAILED', `The ${titleOf(id)} is FAILED.`);
      return link?.status === 'ACTIVE';
    });
  }

  waitUntilDeleted(id: string, options?: WaitOptions): Promise<void> {
    return this.#wait(id, 'deleted', options, (link) => !link || isDeleted(link));
  }

  /** A cluster's connections, from v2. With `groupId`, the cluster must be in that group. */
  async ofCluster(ref: Ref, options: CallOptions & { groupId?: string } = {}): Promise<PrivateConnection[]> {
    const api = this.api(options);
    const { groupId } = options;
    const place = groupId === undefined ? '' : ` in the ${withId('workspace group', groupId)}`;
    if (!isId(ref)) {
      const cluster = findByName(await listMembers(api, groupId), nameIn(ref), 'cluster', place);
      return listInV2(api, cluster.id, cluster.groupId);
    }
    const actual = await groupOfCluster(api, ref.id);
    if (groupId && groupId.toLowerCase() !== actual.toLowerCase())
      throw notFound(`There is no ${withId('cluster', ref.id)}${place}.`);
    return listInV2(api, ref.id, actual);
  }

  /** The connections of all of a group's clusters, from v2. */
  async ofClustersIn(groupId: string, options?: CallOptions): Promise<PrivateConnection[]> {
    const api = this.api(options);
    const ids = await clustersInGroup(api, groupId);
    const lists = await together({}, (scope) => readEach(ids, (id) => listInV2(api.with(scope), id, groupId)));
    return [...new Map(lists.flat().map((link) => [link.id, link])).values()];
  }

  async #wait(
    id: string,
    goal: 'active' | 'deleted',
    options: WaitOptions | undefined,
    isDone: (link: PrivateConnection | undefined) => boolean,
  ): Promise<void> {
    if (this.api().dryRun) return;
    const read = (api: Api): Promise<PrivateConnection> => this.get(id, { signal: api.signal });
    await poll<PrivateConnection | undefined>(
      this.api(),
      {
        label: `the ${titleOf(id)} to be ${goal}`,
        read: goal === 'active' ? read : (api) => read(api).catch(ignoreNotFound),
        stateOf: (link) => (link ? (link.status ?? 'PENDING') : 'DELETED'),
        isDone,
        mayBeNew: true,
      },
      { ...options, timeoutMs: options?.timeoutMs ?? this.context.waitTimeoutMs() },
    );
  }
}

function titleOf(id: string): string {
  return withId(PRIVATE_CONNECTIONS.kind, id);
}

function isDeleted({ status, deletedAt }: PrivateConnection): boolean {
  return status === 'DELETED' || deletedAt !== undefined;
}

export async function listInV2(api: Api, clusterId: string, groupId: string): Promise<PrivateConnection[]> {
  return (await api.list(CLUSTERS.one(clusterId, '/privateConnections'), inV2)).map((json) =>
    toConnection(json, groupId),
  );
}

function toConnection(json: LinkFields & { clusterID: string | undefined }, groupId: string): PrivateConnection {
  const { id, clusterID, allowedPrivateLinkIDs, ...rest } = json;
  return { id, groupId, workspaceId: clusterID, allowedPrivateLinkIds: allowedPrivateLinkIDs, ...rest };
}
