import { z } from 'zod';
import type { Api, CallOptions } from '../api.js';
import { route } from '../http/request.js';
import { withId } from '../lookup.js';
import { id, many, number, text, time } from '../schema.js';

export const privateConnection = z
  .object({
    privateConnectionID: id,
    workspaceGroupID: id,
    workspaceID: text,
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
  })
  .transform(({ privateConnectionID, workspaceGroupID, workspaceID, allowedPrivateLinkIDs, ...rest }) => ({
    id: privateConnectionID,
    groupId: workspaceGroupID,
    workspaceId: workspaceID,
    allowedPrivateLinkIds: allowedPrivateLinkIDs,
    ...rest,
  }));

export type PrivateConnection = z.output<typeof privateConnection>;

/** The API lists private connections only by group or workspace: see their `privateConnections()`. */
export class PrivateConnections {
  readonly #api: Api;

  constructor(api: Api) {
    this.#api = api;
  }

  async get(id: string, options?: CallOptions): Promise<PrivateConnection> {
    const read = { path: route`/v1/privateConnections/${id}`, subject: withId('private connection', id) };
    return this.#api.with(options).read(read, privateConnection);
  }
}
