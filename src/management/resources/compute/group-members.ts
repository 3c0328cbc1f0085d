// v1 keys exports, audit logs and private connections by workspace group, and v2 by cluster. These convert the IDs.

import { z } from 'zod';
import type { Api } from '../../api.js';
import { notFound } from '../../errors.js';
import { type Findable, isTerminated, withId } from '../../lookup.js';
import { id, text, time } from '../../schema.js';
import { CLUSTERS } from './cluster-data.js';
import { WORKSPACES } from './workspace-data.js';

const member = CLUSTERS.reply(() => ({ groupID: id, name: z.string(), state: text, terminatedAt: time }));

/** The IDs of a group's clusters, from v2. There is at least one. */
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
): Promise<(Findable & { groupId: string })[]> {
  return (await api.list({ ...CLUSTERS.at(), query: { includeTerminated } }, member))
    .map(({ groupID, ...rest }) => ({ ...rest, groupId: groupID }))
    .filter((cluster) => groupId === undefined || cluster.groupId.toLowerCase() === groupId.toLowerCase())
    .filter((cluster) => includeTerminated || !isTerminated(cluster));
}

/** The ID of a cluster's group, from v2. */
export async function groupOfCluster(api: Api, clusterId: string): Promise<string> {
  return (await api.read(CLUSTERS.one(clusterId), z.object({ groupID: id }))).groupID;
}

/** The IDs of a group's live workspaces, from v1. */
export async function workspacesInGroup(api: Api, groupId: string): Promise<string[]> {
  const read = { ...WORKSPACES.at(), query: { workspaceGroupID: groupId } };
  const workspace = WORKSPACES.reply(() => ({ name: z.string(), state: text, terminatedAt: time }));
  return (await api.list(read, workspace)).filter((item) => !isTerminated(item)).map((item) => item.id);
}

/** The ID of a workspace's group, from v1. */
export async function groupOfWorkspace(api: Api, workspaceId: string): Promise<string> {
  return (await api.read(WORKSPACES.one(workspaceId), z.object({ workspaceGroupID: id }))).workspaceGroupID;
}
