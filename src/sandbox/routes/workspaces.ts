import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { fields, find, queryFlag, read, text, uuid, withFields } from '../input.js';
import type { Workspace } from '../records.js';
import { Refusal } from '../reply.js';
import { type Call, route } from '../router.js';
import type { State } from '../state.js';
import { deploymentType, findGroup, findLiveGroup } from './groups.js';

const factor = z.literal([1, 2, 4]).optional();
const autoSuspend = fields({
  suspendType: z.enum(['IDLE', 'SCHEDULED', 'DISABLED']).default('DISABLED'),
  suspendAfterSeconds: z
    .number()
    .min(0)
    .max(2 ** 31)
    .optional(),
});
const settings = {
  size: z
    .string()
    .regex(/^S-\d+$/, 'must look like S-00 or S-1')
    .optional(),
  cacheConfig: factor,
  scaleFactor: factor,
  autoScale: fields({
    maxScaleFactor: factor,
    sensitivity: z.enum(['LOW', 'NORMAL', 'HIGH']).default('NORMAL'),
  }).optional(),
  autoSuspend: autoSuspend.optional(),
  enableKai: z.boolean().optional(),
};
const createBody = fields({ ...settings, workspaceGroupID: uuid, name: text });
const patchBody = fields({ ...settings, deploymentType: deploymentType.optional() });
const resumeBody = fields({ disableAutoSuspend: z.boolean().default(false) });
const listQuery = fields({ workspaceGroupID: uuid, includeTerminated: queryFlag });

function present(state: State, workspace: Workspace): object {
  if (workspace.state !== 'ACTIVE') return workspace;
  const { workspaceID: id, name, workspaceGroupID: groupId } = workspace;
  return { ...workspace, endpoint: state.endpointOf({ id, name, groupId }) };
}

function findLive({ state, id }: Call): Workspace {
  const workspace = find(state.workspaces, id, 'workspace');
  if (workspace.terminatedAt) throw new Refusal(404, `workspace ${id} is terminated`);
  return workspace;
}

function list({ state, query }: Call): object[] {
  const { workspaceGroupID, includeTerminated } = read(listQuery, query);
  return state
    .workspacesOf(findGroup(state, workspaceGroupID))
    .filter((workspace) => includeTerminated || !workspace.terminatedAt)
    .map((workspace) => present(state, workspace));
}

function create({ state, json }: Call): object {
  const { workspaceGroupID, name, size = 'S-00', ...rest } = read(createBody, json);
  const group = findLiveGroup(state, workspaceGroupID);
  if (state.workspacesOf(group).some((other) => other.name === name && !other.terminatedAt)) {
    throw new Refusal(409, `the workspace group already has a workspace named ${name}`);
  }
  const workspace: Workspace = {
    workspaceID: randomUUID(),
    workspaceGroupID,
    name,
    size,
    state: 'PENDING',
    createdAt: state.timeline.timestamp,
    cacheConfig: 1,
    scaleFactor: 1,
    kaiEnabled: false,
    deploymentType: group.deploymentType,
  };
  configure(state, workspace, rest);
  state.workspaces.set(workspace.workspaceID, workspace);
  transition(state, workspace, () => ({ state: 'ACTIVE' }));
  return { workspaceID: workspace.workspaceID };
}

function patch(call: Call): object {
  const workspace = findLive(call);
  const { size, ...rest } = read(patchBody, call.json);
  if (workspace.state === 'SUSPENDED') throw new Refusal(409, 'a suspended workspace cannot be changed');
  configure(call.state, workspace, rest);
  if (size) {
    workspace.scalingProgress = 0;
    transition(call.state, workspace, () => ({ size }));
  }
  return { workspaceID: workspace.workspaceID };
}

function suspend(call: Call): object {
  const workspace = findLive(call);
  if (workspace.state !== 'SUSPENDED') transition(call.state, workspace, () => ({ state: 'SUSPENDED' }));
  return { workspaceID: workspace.workspaceID };
}

function resume(call: Call): object {
  const { state } = call;
  const workspace = findLive(call);
  const { disableAutoSuspend } = read(resumeBody, call.json);
  if (workspace.state === 'SUSPENDED' || workspace.state === 'FAILED') {
    if (disableAutoSuspend) workspace.autoSuspend = undefined;
    workspace.state = 'PENDING';
    transition(state, workspace, () => ({ state: 'ACTIVE', lastResumedAt: state.timeline.timestamp }));
  }
  return { workspaceID: workspace.workspaceID };
}

function remove(call: Call): object {
  const { timeline } = call.state;
  const workspace = findLive(call);
  timeline.afterTransition(() => {
    workspace.state = 'TERMINATED';
    workspace.terminatedAt ??= timeline.timestamp;
  });
  return { workspaceID: workspace.workspaceID };
}

function transition(state: State, workspace: Workspace, outcome: () => Partial<Workspace>): void {
  const fails = state.failingWorkspaces.delete(workspace.name);
  state.timeline.afterTransition(() => {
    workspace.scalingProgress = undefined;
    if (!workspace.terminatedAt) Object.assign(workspace, fails ? { state: 'FAILED' } : outcome());
  });
}

function configure(state: State, workspace: Workspace, changes: Omit<z.output<typeof patchBody>, 'size'>): void {
  const { autoScale, autoSuspend, enableKai, ...plain } = changes;
  Object.assign(workspace, plain);
  workspace.kaiEnabled = enableKai ?? workspace.kaiEnabled;
  if (autoSuspend) workspace.autoSuspend = autoSuspendReply(state, autoSuspend);
  if (autoScale) {
    const isOn = (autoScale.maxScaleFactor ?? 1) > 1;
    workspace.autoScale = isOn ? { ...autoScale, changedAt: state.timeline.timestamp } : undefined;
  }
}

function autoSuspendReply({ timeline }: State, request: z.output<typeof autoSuspend>): object | undefined {
  const { suspendType, suspendAfterSeconds: seconds = 3600 } = request;
  const { now, timestamp } = timeline;
  if (suspendType === 'DISABLED') return undefined;
  const common = { suspendType, suspendTypeChangedAt: timestamp };
  if (suspendType === 'IDLE') return { ...common, idleAfterSeconds: seconds, idleChangedAt: timestamp };
  const scheduledSuspendAt = new Date(now + seconds * 1000).toISOString();
  return { ...common, scheduledAfterSeconds: seconds, scheduledSuspendAt, scheduledChangedAt: timestamp };
}

export const workspaceRoutes = [
  route('GET /v1/workspaces', withFields(list)),
  route(
    'GET /v1/workspaces/{id}',
    withFields(({ state, id }) => present(state, find(state.workspaces, id, 'workspace'))),
  ),
  route('POST /v1/workspaces', create),
  route('PATCH /v1/workspaces/{id}', patch),
  route('DELETE /v1/workspaces/{id}', remove),
  route('POST /v1/workspaces/{id}/suspend', suspend),
  route('POST /v1/workspaces/{id}/resume', resume),
];
