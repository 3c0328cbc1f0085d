import { z } from 'zod';
import type { Api, CallOptions } from '../api.js';
import { route } from '../http/request.js';
import { withId } from '../lookup.js';
import { id, text } from '../schema.js';
import { destinationBody, type ExportDestination, type ExportSettings, exportBody } from './export-request.js';
import { groupInEnvironment } from './workspace-groups.js';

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
  /** Default: SINGLESTOREDB_WORKSPACE_GROUP. */
  groupId?: string;
}

/** Exports of tables to an Iceberg catalog. */
export class Exports {
  readonly #api: Api;

  constructor(api: Api) {
    this.#api = api;
  }

  /** Resolves with the cloud identity that must be given access to the destination. */
  async createIdentity(destination: ExportDestination, options?: ExportOptions): Promise<string> {
    const request = { ...locate('createEgressClusterIdentity', options), body: destinationBody(destination) };
    const api = this.#api.with(options);
    return (await api.change({ method: 'POST', ...request }, identityReply, (identity) => ({ identity }))).identity;
  }

  /** Resolves with the export's ID. */
  async start(settings: ExportSettings, options?: ExportOptions): Promise<string> {
    const request = { ...locate('startTableEgress', options), body: exportBody(settings) };
    const api = this.#api.with(options);
    return (await api.change({ method: 'POST', ...request }, startReply, (egressID) => ({ egressID }))).egressID;
  }

  async get(id: string, options?: ExportOptions): Promise<ExportStatus> {
    if (this.#api.dryRun?.isStandIn(id)) return toStatus({ egressID: id });
    const reply = await this.#api.with(options).read(about(id, 'tableEgressStatus', options), statusReply);
    return toStatus({ ...reply, egressID: id });
  }

  async list(options: ExportOptions & { scope?: string } = {}): Promise<ExportStatus[]> {
    const read = { ...locate('tableEgressStatus', options), body: { scope: options.scope ?? 'all' } };
    return (await this.#api.with(options).list(read, listedStatus)).map(toStatus);
  }

  async suspend(id: string, options?: ExportOptions): Promise<void> {
    await this.#api.with(options).send({ method: 'POST', ...about(id, 'suspendTableEgress', options) });
  }

  async resume(id: string, options?: ExportOptions): Promise<void> {
    await this.#api.with(options).send({ method: 'POST', ...about(id, 'resumeTableEgress', options) });
  }

  async delete(id: string, options?: ExportOptions): Promise<void> {
    await this.#api.with(options).send({ method: 'DELETE', ...about(id, 'dropTableEgress', options) });
  }
}

function locate(action: string, options: ExportOptions | undefined): { path: string; subject: string } {
  const groupId = options?.groupId ?? groupInEnvironment().id;
  return { path: route`/v1/workspaceGroups/${groupId}/egress/${action}`, subject: withId('workspace group', groupId) };
}

function about(id: string, action: string, options?: ExportOptions): { path: string; subject: string; body: object } {
  const { path, subject } = locate(action, options);
  return { path, subject: `${withId('export', id)} in the ${subject}`, body: { egressID: id } };
}

function toStatus(reply: { egressID: string; status?: string; statusMsg?: string }): ExportStatus {
  return { id: reply.egressID, status: reply.status || 'Unknown', message: reply.statusMsg ?? '' };
}
