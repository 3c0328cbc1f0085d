import { fields, find, read, uuid, withFields } from '../input.js';
import type { PrivateConnection } from '../records.js';
import { Refusal } from '../reply.js';
import { type Call, route } from '../router.js';
import { findGroup } from './groups.js';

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

export const privateConnectionRoutes = [
  route('GET /v1/workspaceGroups/{id}/privateConnections', withFields(ofGroup)),
  route('GET /v1/workspaces/{id}/privateConnections', withFields(ofWorkspace)),
  route(
    'GET /v1/privateConnections/{id}',
    withFields(({ state, id }) => find(state.privateConnections, id, 'private connection')),
  ),
];
