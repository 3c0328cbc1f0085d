import { z } from 'zod';
import { readVariable } from '../../../config/environment.js';
import { FusionError } from '../../../errors/fusion-error.js';
import type { Api, CallOptions } from '../../api.js';
import { route } from '../../http/request.js';
import { withId } from '../../lookup.js';
import { id, text } from '../../schema.js';
import { clustersInGroup, groupOfWorkspace } from '../compute/group-members.js';
import { groupInEnvironment } from '../compute/workspace-groups.js';
import { destinationBody, type ExportDestination, type ExportSettings, exportBody } from './export-request.js';

const identityReply = z.object({ identity: z.string() });
const startReply = z.object({ egressID: id });
const statusReply = z.object({ status: text, statusMsg: text });
const listedStatus = statusReply.extend({ egressID: id });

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
type Place = { path: string; subject: string };
type Work<T> = (api: Api, place: Place) => Promise<T>;

/** Exports of tables to an Iceberg catalog. */
export class Exports {
  readonly #api: Api;

  constructor(api: Api) {
    this.#api = api;
  }

  /** Resolves with the cloud identity that must be given access to the destination. */
  async createIdentity(destination: ExportDestination, options?: ExportOptions): Promise<string> {
    const body = destinationBody(destination);
    const reply = await this.#change('createEgressClusterIdentity', options, (api, place) =>
      api.change({ method: 'POST', ...place, body }, identityReply, (identity) => ({ identity })),
    );
    return reply.identity;
  }

  /** Resolves with the export's ID. */
  async start(settings: ExportSettings, options?: ExportOptions): Promise<string> {
    const body = exportBody(settings);
    const reply = await this.#change('startTableEgress', options, (api, place) =>
      api.change({ method: 'POST', ...place, body }, startReply, (egressID) => ({ egressID })),
    );
    return reply.egressID;
  }

  async get(id: string, options?: ExportOptions): Promise<ExportStatus> {
    if (this.#api.dryRun?.isStandIn(id)) return toStatus({ egressID: id });
    const reply = await this.#at('tableEgressStatus', options, (api, place) => api.read(about(id, place), statusReply));
    return toStatus({ ...reply, egressID: id });
  }

  async list(options: ExportOptions & { scope?: string } = {}): Promise<ExportStatus[]> {
    const body = { scope: options.scope ?? 'all' };
    const replies = await this.#at('tableEgressStatus', options, (api, place) =>
      api.list({ ...place, body }, listedStatus),
    );
    return replies.map(toStatus);
  }

  suspend(id: string, options?: ExportOptions): Promise<void> {
    return this.#change('suspendTableEgress', options, (api, place) =>
      api.send({ method: 'POST', ...about(id, place) }),
    );
  }

  resume(id: string, options?: ExportOptions): Promise<void> {
    return this.#change('resumeTableEgress', options, (api, place) =>
      api.send({ method: 'POST', ...about(id, place) }),
    );
  }

  delete(id: string, options?: ExportOptions): Promise<void> {
    return this.#change('dropTableEgress', options, (api, place) =>
      api.send({ method: 'DELETE', ...about(id, place) }),
    );
  }

  async #change<T>(action: string, options: ExportOptions | undefined, work: Work<T>): Promise<T> {
    // A dry run sends no change, so a read has to show which version would take it.
    if (this.#api.dryRun) await this.list(options).catch(() => {});
    return this.#at(action, options, work);
  }

  async #at<T>(action: string, options: ExportOptions | undefined, work: Work<T>): Promise<T> {
    const api = this.#api.with(options);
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

async function inGroup(api: Api, owner: Owner, action: string): Promise<Place> {
  const id =
    owner.clusterId === undefined ? owner.groupId : (owner.groupId ?? (await groupOfWorkspace(api, owner.clusterId)));
  return { path: route`/v1/workspaceGroups/${id}/egress/${action}`, subject: withId('workspace group', id) };
}

async function inCluster(api: Api, owner: Owner, action: string): Promise<Place> {
  const id = owner.clusterId === undefined ? await onlyCluster(api, owner.groupId) : owner.clusterId;
  return { path: route`/v2/clusters/${id}/egress/${action}`, subject: withId('cluster', id) };
}

async function onlyCluster(api: Api, groupId: string): Promise<string> {
  const ids = await clustersInGroup(api, groupId);
  if (ids.length === 1) return ids[0] as string;
  const advice = `Run USE CLUSTER, or set SINGLESTOREDB_WORKSPACE to one of their IDs: ${ids.join(', ')}.`;
  const message = `Exports belong to a cluster here, and the ${withId('workspace group', groupId)} has ${ids.length}.`;
  throw new FusionError('FUSION_AMBIGUOUS_NAME', `${message} ${advice}`);
}

function about(id: string, { path, subject }: Place): Place & { body: object } {
  return { path, subject: `${withId('export', id)} in the ${subject}`, body: { egressID: id } };
}

function toStatus(reply: { egressID: string; status?: string; statusMsg?: string }): ExportStatus {
  return { id: reply.egressID, status: reply.status || 'Unknown', message: reply.statusMsg ?? '' };
}
