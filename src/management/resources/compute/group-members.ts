// v1 keys exports, audit logs and private connections by workspace group, and v2 by cluster. These go between the two.
import { z } from 'zod';
import type { Api } from '../../api.js';
import { notFound } from '../../errors.js';
import { route } from '../../http/request.js';
import { isTerminated, withId } from '../../lookup.js';
import { id, text, time } from '../../schema.js';

const member = z
  .object({ clusterID: id, groupID: id, name: z.string(), state: text, terminatedAt: time })
  .transform(({ clusterID, groupID, ...rest }) => ({ id: clusterID, groupId: groupID, ...rest }));

/** The IDs of a group's clusters, asked of v2. There is at least one. */
export async function clustersInGroup(api: Api, groupId: string, includeTerminated?: true): Promise<string[]> {
  const ids = (await listMembers(api, groupId, includeTerminated)).map((cluster) => cluster.id);
  if (ids.length === 0) throw notFound(`There is no cluster in a ${withId('workspace group', groupId)}.`);
  return ids;
}

/** The clusters of a group, or of all groups. */
export async function listMembers(
  api: Api,
  groupId: string | undefined,
  includeTerminated?: true,
): Promise<z.output<typeof member>[]> {
  return (await api.list({ path: '/v2/clusters', query: { includeTerminated } }, member))
    .filter((cluster) => groupId === undefined || cluster.groupId.toLowerCase() === groupId.toLowerCase())
    .filter((cluster) => includeTerminated || !isTerminated(cluster));
}

/** The ID of a cluster's group, asked of v2. */
export async function groupOfCluster(api: Api, clusterId: string): Promise<string> {
  const read = { path: route`/v2/clusters/${clusterId}`, subject: withId('cluster', clusterId) };
  return (await api.read(read, z.object({ groupID: id }))).groupID;
}

/** The IDs of a group's live workspaces, asked of v1. */
export async function workspacesInGroup(api: Api, groupId: string): Promise<string[]> {
  const read = { path: '/v1/workspaces', query: { workspaceGroupID: groupId } };
  const listed = await api.list(read, z.object({ workspaceID: id, name: z.string(), state: text, terminatedAt: time }));
  return listed
    .map(({ workspaceID, ...rest }) => ({ id: workspaceID, ...rest }))
    .filter((item) => !isTerminated(item))
    .map((item) => item.id);
}

/** The ID of a workspace's group, asked of v1. */
export async function groupOfWorkspace(api: Api, workspaceId: string): Promise<string> {
  const read = { path: route`/v1/workspaces/${workspaceId}`, subject: withId('workspace', workspaceId) };
  return (await api.read(read, z.object({ workspaceGroupID: id }))).workspaceGroupID;
}
