import { z } from 'zod';
import type { Api, CallOptions } from '../api.js';
import { notFound } from '../errors.js';
import { route } from '../http/request.js';
import { findByName, isId, type Ref, withId } from '../lookup.js';
import { id, many, number, text, time } from '../schema.js';
import { clustersInGroup, groupOfCluster, listMembers } from './group-members.js';

const details = z.object({
  privateConnectionID: id,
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

export const privateConnection = details
  .extend({ workspaceGroupID: id, workspaceID: text })
  .transform(({ workspaceGroupID, workspaceID, ...json }) =>
    toConnection({ ...json, clusterID: workspaceID }, workspaceGroupID),
  );

/** v2 names a cluster and no group. */
const inV2 = details.extend({ clusterID: text });

export type PrivateConnection = Omit<z.output<typeof details>, 'privateConnectionID' | 'allowedPrivateLinkIDs'> & {
  id: string;
  /** Empty if the service has only v2 and names no cluster. */
  groupId: string;
  /** Or its cluster's ID, which is the same. */
  workspaceId: string | undefined;
  allowedPrivateLinkIds: string[];
};

/** In v1 they are listed by group or workspace: see their `privateConnections()`. */
export class PrivateConnections {
  readonly #api: Api;

  constructor(api: Api) {
    this.#api = api;
  }

  async get(id: string, options?: CallOptions): Promise<PrivateConnection> {
    const api = this.#api.with(options);
    const read = { path: route`/v1/privateConnections/${id}`, subject: withId('private connection', id) };
    // Only v1 can describe one that belongs to a whole group.
    return api.inEitherVersion({ name: 'privateConnections', best: 'v1' }, async (version) => {
      if (version !== 'v2') return api.read({ ...read, version }, privateConnection);
      const json = await api.read({ ...read, version }, inV2);
      return toConnection(json, json.clusterID ? await groupOfCluster(api, json.clusterID) : '');
    });
  }

  /** Asks v2. With `groupId`, the cluster must be in that group. */
  async ofCluster(ref: Ref, options: CallOptions & { groupId?: string } = {}): Promise<PrivateConnection[]> {
    const api = this.#api.with(options);
    const { groupId } = options;
    const place = groupId === undefined ? '' : ` in the ${withId('workspace group', groupId)}`;
    if (!isId(ref)) {
      const cluster = findByName(
        await listMembers(api, groupId),
        typeof ref === 'string' ? ref : ref.name,
        'cluster',
        place,
      );
      return listInV2(api, cluster.id, cluster.groupId);
    }
    const actual = await groupOfCluster(api, ref.id);
    if (groupId && groupId.toLowerCase() !== actual.toLowerCase())
      throw notFound(`There is no ${withId('cluster', ref.id)}${place}.`);
    return listInV2(api, ref.id, actual);
  }

  /** Asks v2 for those of each of a group's clusters. */
  async ofClustersIn(groupId: string, options?: CallOptions): Promise<PrivateConnection[]> {
    const api = this.#api.with(options);
    const found = new Map<string, PrivateConnection>();
    for (const clusterId of await clustersInGroup(api, groupId)) {
      for (const link of await listInV2(api, clusterId, groupId)) found.set(link.id, link);
    }
    return [...found.values()];
  }
}

async function listInV2(api: Api, clusterId: string, groupId: string): Promise<PrivateConnection[]> {
  const read = { path: route`/v2/clusters/${clusterId}/privateConnections`, subject: withId('cluster', clusterId) };
  return (await api.list(read, inV2)).map((json) => toConnection(json, groupId));
}

function toConnection(json: z.output<typeof inV2>, groupId: string): PrivateConnection {
  const { privateConnectionID, clusterID, allowedPrivateLinkIDs, ...rest } = json;
  return {
    id: privateConnectionID,
    groupId,
    workspaceId: clusterID,
    allowedPrivateLinkIds: allowedPrivateLinkIDs,
    ...rest,
  };
}
