import { findGroup } from '../group-lifecycle.js';
import { fields, find, read, uuid, withFields } from '../input.js';
import type { PrivateConnection } from '../records.js';
import { Refusal } from '../reply.js';
import { type Call, route, twins } from '../router.js';
import { findWorkspace } from '../workspace-lifecycle.js';

const workspaceQuery = fields({ workspaceGroupID: uuid });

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

export const privateConnectionRoutes = [
  route('GET /v1/workspaceGroups/{id}/privateConnections', withFields(ofGroup)),
  route('GET /v1/workspaces/{id}/privateConnections', withFields(ofWorkspace)),
  route('GET /v2/clusters/{id}/privateConnections', withFields(ofCluster)),
  ...twins('/privateConnections/{id}', { GET: withFields(get) }),
];
