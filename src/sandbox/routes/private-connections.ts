import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { findGroup, findLiveGroup } from '../group-lifecycle.js';
import { bodyOf, fields, find, read, text, uuid, withFields } from '../input.js';
import type { PrivateConnection } from '../records.js';
import { Refusal } from '../reply.js';
import { type Call, inBothVersions, route } from '../router.js';
import { findLiveWorkspace, findWorkspace } from '../workspace-lifecycle.js';

const workspaceQuery = fields({ workspaceGroupID: uuid });
const port = z.int().min(1).max(65_535);
const link = {
  type: z.enum(['INBOUND', 'OUTBOUND']).default('INBOUND'),
  allowList: text.optional(),
  kaiEndpointID: text.optional(),
  serviceName: text.optional(),
  sqlPort: port.default(3306),
  websocketsPort: port.default(443),
};
const v1Body = fields({ ...link, workspaceGroupID: uuid, workspaceID: uuid.optional() });
const v2Body = fields({ ...link, clusterID: uuid, supportedCrossRegions: z.array(text).optional() });

function ofGroup({ state, id }: Call): PrivateConnection[] {
  const { workspaceGroupID } = findGroup(state, id);
  return [...state.privateConnections.values()].filter((item) => item.workspaceGroupID === workspaceGroupID);
}

function ofWorkspace({ state, id, query }: Call): PrivateConnection[] {
  const { workspaceID, workspaceGroupID } = find(state.workspaces, id, 'workspace');
  if (read(workspaceQuery, query).workspaceGroupID !== workspaceGroupID) {
    throw new Refusal(404, `workspace ${id} not found in that workspace group`);
  }
  return [...state.privateConnections.values()].filter((item) => item.workspaceID === workspaceID);
}

const asV2 = ({ workspaceGroupID: _group, workspaceID, ...rest }: PrivateConnection): object => ({
  ...rest,
  clusterID: workspaceID,
});

function ofCluster(call: Call): object[] {
  const { workspaceID } = findWorkspace(call);
  return [...call.state.privateConnections.values()].filter((item) => item.workspaceID === workspaceID).map(asV2);
}

function get({ state, id, version }: Call): object {
  const connection = find(state.privateConnections, id, 'private connection');
  return version === 'v2' ? asV2(connection) : connection;
}

/** The body in v1's terms, with an owner that is alive. */
function creationOf(call: Call): z.output<typeof v1Body> {
  if (call.version === 'v2') {
    const { clusterID, supportedCrossRegions: _regions, ...rest } = bodyOf(call, v2Body);
    const { workspaceGroupID, workspaceID } = findLiveWorkspace({ ...call, id: clusterID });
    return { ...rest, workspaceGroupID, workspaceID };
  }
  const body = bodyOf(call, v1Body);
  const { workspaceGroupID } = findLiveGroup(call.state, body.workspaceGroupID);
  if (body.workspaceID && findLiveWorkspace({ ...call, id: body.workspaceID }).workspaceGroupID !== workspaceGroupID) {
    throw new Refusal(404, `workspace ${body.workspaceID} not found in that workspace group`);
  }
  return body;
}

function create(call: Call): object {
  const { timeline, privateConnections } = call.state;
  const { kaiEndpointID, ...body } = creationOf(call);
  const isInbound = body.type === 'INBOUND';
  if (isInbound && !body.allowList && !kaiEndpointID) throw new Refusal(400, 'allowList or kaiEndpointID is required');
  if (!isInbound && !body.serviceName) throw new Refusal(400, 'serviceName is required');
  const privateConnectionID = randomUUID();
  const connection: PrivateConnection = {
    privateConnectionID,
    ...body,
    status: 'PENDING',
    createdAt: timeline.timestamp,
  };
  privateConnections.set(privateConnectionID, connection);
  timeline.afterTransition(() => {
    const label = privateConnectionID.slice(0, 8);
    connection.serviceName ??= `endpoint-service-${label}`;
    Object.assign(connection, {
      status: 'ACTIVE',
      activeAt: timeline.timestamp,
      endpoint: `private-${label}.example.test`,
    });
  });
  return { privateConnectionID };
}

function remove({ state: { timeline, privateConnections }, id }: Call): object {
  const connection = find(privateConnections, id, 'private connection');
  timeline.afterTransition(() => {
    connection.status = 'DELETED';
    connection.deletedAt ??= timeline.timestamp;
  });
  return { privateConnectionID: connection.privateConnectionID };
}

export const privateConnectionRoutes = [
  route('GET /v1/workspaceGroups/{id}/privateConnections', withFields(ofGroup)),
  route('GET /v1/workspaces/{id}/privateConnections', withFields(ofWorkspace)),
  route('GET /v2/clusters/{id}/privateConnections', withFields(ofCluster)),
  ...inBothVersions('/privateConnections', { POST: create, 'GET /{id}': withFields(get), 'DELETE /{id}': remove }),
];
