import { z } from 'zod';
import { readVariable } from '../../../config/environment.js';
import { FusionError } from '../../../errors/fusion-error.js';
import type { Api, CallOptions } from '../../api.js';
import type { Target } from '../../http/request.js';
import { withId } from '../../lookup.js';
import { ResourceClient } from '../../resource.js';
import { id, object, text } from '../../schema.js';
import { CLUSTERS } from '../compute/cluster-data.js';
import { clustersInGroup, groupOfWorkspace } from '../compute/group-members.js';
import { WORKSPACE_GROUPS } from '../compute/workspace-group-data.js';
import { groupInEnvironment } from '../compute/workspace-groups.js';
import { destinationBody, type ExportDestination, type ExportSettings, exportBody } from './export-request.js';

const identityReply = object(() => ({ identity: z.string() }));
const startReply = object(() => ({ egressID: id }));
const statusReply = object(() => ({ status: text, statusMsg: text }));
const listedStatus = object(() => ({ status: text, statusMsg: text, egressID: id }));

export interface ExportStatus {
  id: string;
  status: string;
  message: string;
}

export interface ExportOptions extends CallOptions {
  /** Either is enough. Without both: SINGLESTOREDB_WORKSPACE_GROUP and SINGLESTOREDB_WORKSPACE. */
  groupId?: string;
  /** Or a workspace's ID, which is the same. */
  clusterId?: string;
}

type Owner = { groupId: string; clusterId?: undefined } | { groupId?: string; clusterId: string };
type Work<T> = (api: Api, target: Target) => Promise<T>;

/** Exports of tables to an Iceberg catalog. */
export class Exports extends ResourceClient {
  /** Resolves with the cloud identity that must be given access to the destination. */
  async createIdentity(destination: ExportDestination, options?: ExportOptions): Promise<string> {
    const body = destinationBody(destination);
    const reply = await this.#change('createEgressClusterIdentity', options, (api, target) =>
      api.change({ method: 'POST', ...target, body }, identityReply, (identity) => ({ identity })),
    );
    return reply.identity;
  }

  /** Resolves with the export's ID. */
  async start(settings: ExportSettings, options?: ExportOptions): Promise<string> {
    const body = exportBody(settings);
    const reply = await this.#change('startTableEgress', options, (api, target) =>
      api.change({ method: 'POST', ...target, body }, startReply, (egressID) => ({ egressID })),
    );
    return reply.egressID;
  }

  async get(id: string, options?: ExportOptions): Promise<ExportStatus> {
    if (this.api().dryRun?.isPlaceholder(id)) return toStatus({ egressID: id });
    const reply = await this.#at('tableEgressStatus', options, (api, target) =>
      api.read(about(id, target), statusReply),
    );
    return toStatus({ ...reply, egressID: id });
  }

  async list(options: ExportOptions & { scope?: string } = {}): Promise<ExportStatus[]> {
    const body = { scope: options.scope ?? 'all' };
    const replies = await this.#at('tableEgressStatus', options, (api, target) =>
      api.list({ ...target, body }, listedStatus),
    );
    return replies.map(toStatus);
  }

  suspend(id: string, options?: ExportOptions): Promise<void> {
    return this.#change('suspendTableEgress', options, (api, target) =>
      api.send({ method: 'POST', ...about(id, target) }),
    );
  }

  resume(id: string, options?: ExportOptions): Promise<void> {
    return this.#change('resumeTableEgress', options, (api, target) =>
      api.send({ method: 'POST', ...about(id, target) }),
    );
  }

  delete(id: string, options?: ExportOptions): Promise<void> {
    return this.#change('dropTableEgress', options, (api, target) =>
      api.send({ method: 'DELETE', ...about(id, target) }),
    );
  }

  async #change<T>(action: string, options: ExportOptions | undefined, work: Work<T>): Promise<T> {
    // A dry run sends no change, so a read has to show which version would take it.
    if (this.api().dryRun) await this.list(options).catch(() => {});
    return this.#at(action, options, work);
  }

  async #at<T>(action: string, options: ExportOptions | undefined, work: Work<T>): Promise<T> {
    const api = this.api(options);
    const owner = ownerOf(options);
    // v2 cannot tell which of a group's clusters is meant.
    const family = owner.clusterId === undefined ? { name: 'egress by group', best: 'v1' } : { name: 'egress' };
    return api.inEitherVersion(family, async (version) =>
      work(api, await (version === 'v2' ? inCluster : inGroup)(api, owner, action)),
    );
  }
}

function ownerOf({ groupId, clusterId }: ExportOptions = {}): Owner {
  if (clusterId !== undefined) return { groupId, clusterId };
  if (groupId !== undefined) return { groupId };
  const current = readVariable('WORKSPACE');
  return current
    ? { groupId: readVariable('WORKSPACE_GROUP'), clusterId: current }
    : { groupId: groupInEnvironment().id };
}

async function inGroup(api: Api, owner: Owner, action: string): Promise<Target> {
  const id =
    owner.clusterId === undefined ? owner.groupId : (owner.groupId ?? (await groupOfWorkspace(api, owner.clusterId)));
  return WORKSPACE_GROUPS.one(id, `/egress/${action}`);
}

async function inCluster(api: Api, owner: Owner, action: string): Promise<Target> {
  const id = owner.clusterId === undefined ? await onlyCluster(api, owner.groupId) : owner.clusterId;
  return CLUSTERS.one(id, `/egress/${action}`);
}

async function onlyCluster(api: Api, groupId: string): Promise<string> {
  const ids = await clustersInGroup(api, groupId);
  if (ids.length === 1) return ids[0] as string;
  const advice = `Run USE CLUSTER, or set SINGLESTOREDB_WORKSPACE to one of their IDs: ${ids.join(', ')}.`;
  const message = `Exports belong to a cluster here, and the ${withId('workspace group', groupId)} has ${ids.length}.`;
  throw new FusionError('FUSION_AMBIGUOUS_NAME', `${message} ${advice}`);
}

function about(id: string, { subject, ...target }: Target): Target & { body: object } {
  return { ...target, subject: `${withId('export', id)} in the ${subject}`, body: { egressID: id } };
}

function toStatus(reply: { egressID: string; status?: string; statusMsg?: string }): ExportStatus {
  return { id: reply.egressID, status: reply.status || 'Unknown', message: reply.statusMsg ?? '' };
}
