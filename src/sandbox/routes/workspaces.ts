import { z } from 'zod';
import { autoScale, deploymentType, seconds, sizeFields, suspendType } from '../deployment-fields.js';
import { findGroup, findLiveGroup } from '../group-lifecycle.js';
import { bodyOf, fields, queryFlag, read, text, uuid, withFields } from '../input.js';
import type { Workspace } from '../records.js';
import { Refusal } from '../reply.js';
import { type Call, route } from '../router.js';
import type { State } from '../state.js';
import {
  activeEndpoint,
  changeWorkspace,
  createWorkspace,
  dropWorkspace,
  findLiveWorkspace,
  findWorkspace,
  resumeWorkspace,
  suspendWorkspace,
} from '../workspace-lifecycle.js';

const settings = {
  ...sizeFields,
  autoScale: autoScale.optional(),
  autoSuspend: fields({ suspendType, suspendAfterSeconds: seconds.optional() }).optional(),
  enableKai: z.boolean().optional(),
};
const createBody = fields({ ...settings, workspaceGroupID: uuid, name: text });
const patchBody = fields({ ...settings, deploymentType: deploymentType.optional() });
const listQuery = fields({ workspaceGroupID: uuid, includeTerminated: queryFlag });

const receipt = ({ workspaceID }: Workspace): object => ({ workspaceID });

function present(state: State, workspace: Workspace): object {
  return { ...workspace, endpoint: activeEndpoint(state, workspace) };
}

function list({ state, query, strict }: Call): object[] {
  const { workspaceGroupID, includeTerminated } = read(listQuery, query);
  const workspaces = state.workspacesOf(findGroup(state, workspaceGroupID));
  return (strict ? state.lag.listed(workspaces) : workspaces)
    .filter((workspace) => includeTerminated || !workspace.terminatedAt)
    .map((workspace) => present(state, workspace));
}

function create(call: Call): object {
  const { state } = call;
  const { workspaceGroupID, name, ...rest } = bodyOf(call, createBody);
  const group = findLiveGroup(state, workspaceGroupID);
  if (state.workspacesOf(group).some((other) => other.name === name && !other.terminatedAt)) {
    throw new Refusal(409, `the workspace group already has a workspace named ${name}`);
  }
  return receipt(createWorkspace(state, group, name, rest));
}

function patch(call: Call): object {
  const workspace = findLiveWorkspace(call);
  changeWorkspace(call, workspace, bodyOf(call, patchBody));
  return receipt(workspace);
}

function remove(call: Call): object {
  const workspace = findLiveWorkspace(call);
  dropWorkspace(call.state, workspace);
  return receipt(workspace);
}

export const workspaceRoutes = [
  route('GET /v1/workspaces', withFields(list)),
  route(
    'GET /v1/workspaces/{id}',
    withFields((call) => present(call.state, call.state.lag.read(findWorkspace(call)))),
  ),
  route('POST /v1/workspaces', create),
  route('PATCH /v1/workspaces/{id}', patch),
  route('DELETE /v1/workspaces/{id}', remove),
  route('POST /v1/workspaces/{id}/suspend', (call) => receipt(suspendWorkspace(call))),
  route('POST /v1/workspaces/{id}/resume', (call) => receipt(resumeWorkspace(call))),
];
