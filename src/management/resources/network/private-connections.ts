import { z } from 'zod';
import { FusionError } from '../../../errors/fusion-error.js';
import type { Api, CallOptions } from '../../api.js';
import type { Backing } from '../../client-context.js';
import { poll, type WaitOptions } from '../../consistency/wait.js';
import { ignoreNotFound, notFound } from '../../errors.js';
import { route } from '../../http/request.js';
import { findByName, isId, type Ref, withId } from '../../lookup.js';
import { id, many, number, text, time } from '../../schema.js';
import { clustersInGroup, groupOfCluster, groupOfWorkspace, listMembers } from '../compute/group-members.js';

const KIND = 'private connection';
const COLLECTION = '/v1/privateConnections';
/** Only v1 can describe one that belongs to a whole group. */
const FAMILY = { name: 'privateConnections', best: 'v1' };

const createReply = z.object({ privateConnectionID: id });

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
export class PrivateConnections {
  readonly #api: Api;
  readonly #backing: Backing;

  constructor(backing: Backing) {
    this.#api = backing.api;
    this.#backing = backing;
  }

  async get(id: string, options?: CallOptions): Promise<PrivateConnection> {
    const api = this.#api.with(options);
    const read = locate(id);
    return api.inEitherVersion(FAMILY, async (version) => {
      if (version !== 'v2') return api.read({ ...read, version }, privateConnection);
      const json = await api.read({ ...read, version }, inV2);
      return toConnection(json, json.clusterID ? await groupOfCluster(api, json.clusterID) : '');
    });
  }

  /** Resolves with the new ID. The connection is `PENDING` for a while. */
  async create(settings: PrivateConnectionSettings, options?: CallOptions): Promise<{ id: string }> {
    const api = this.#api.with(options);
    const { groupId, workspaceId, kaiEndpointId: kaiEndpointID, ...link } = settings;
    const post = async (version: string, owner: object): Promise<{ id: string }> => {
      const request = {
        method: 'POST',
        path: COLLECTION,
        version,
        body: { ...owner, ...link, kaiEndpointID },
      } as const;
      const reply = await api.change(request, createReply, (privateConnectionID) => ({ privateConnectionID }));
      return { id: reply.privateConnectionID };
    };
    if (workspaceId === undefined) return post('v1', { workspaceGroupID: groupId });
    return api.inEitherVersion(FAMILY, async (version) => {
      if (version === 'v2') return post(version, { clusterID: workspaceId });
      // The read also shows a dry run whether the service has v1.
      const isKnown = groupId !== undefined && (!api.dryRun || api.dryRun.isStandIn(workspaceId));
      const workspaceGroupID = isKnown ? groupId : await groupOfWorkspace(api, workspaceId);
      return post(version, { workspaceGroupID, workspaceID: workspaceId });
    });
  }

  /** One that is deleted already is not found. */
  async delete(id: string, options?: CallOptions): Promise<void> {
    if (isDeleted(await this.get(id, options))) throw notFound(`The ${withId(KIND, id)} has been deleted.`);
    await this.#api.with(options).send({ method: 'DELETE', ...locate(id) });
  }

  waitUntilActive(id: string, options?: WaitOptions): Promise<void> {
    return this.#wait(id, 'active', options, (link) => {
      if (link && isDeleted(link)) throw new FusionError('FUSION_WAIT_FAILED', `The ${withId(KIND, id)} was deleted.`);
      if (link?.status === 'FAILED') throw new FusionError('FUSION_WAIT_FAILED', `The ${withId(KIND, id)} is FAILED.`);
      return link?.status === 'ACTIVE';
    });
  }

  waitUntilDeleted(id: string, options?: WaitOptions): Promise<void> {
    return this.#wait(id, 'deleted', options, (link) => !link || isDeleted(link));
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

  async #wait(
    id: string,
    goal: 'active' | 'deleted',
    options: WaitOptions | undefined,
    isDone: (link: PrivateConnection | undefined) => boolean,
  ): Promise<void> {
    if (this.#api.dryRun) return;
    const read = (api: Api): Promise<PrivateConnection> => this.get(id, { signal: api.signal });
    await poll<PrivateConnection | undefined>(
      this.#api,
      {
        label: `the ${withId(KIND, id)} to be ${goal}`,
        read: goal === 'active' ? read : (api) => read(api).catch(ignoreNotFound),
        stateOf: (link) => (link ? (link.status ?? 'PENDING') : 'DELETED'),
        isDone,
        mayBeNew: true,
      },
      { ...options, timeoutMs: options?.timeoutMs ?? this.#backing.waitTimeoutMs() },
    );
  }
}

function locate(id: string): { path: string; subject: string } {
  return { path: COLLECTION + route`/${id}`, subject: withId(KIND, id) };
}

function isDeleted({ status, deletedAt }: PrivateConnection): boolean {
  return status === 'DELETED' || deletedAt !== undefined;
}

export async function listInV2(api: Api, clusterId: string, groupId: string): Promise<PrivateConnection[]> {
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
