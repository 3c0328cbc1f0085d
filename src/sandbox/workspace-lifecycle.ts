/** A cluster is a workspace, so both versions' routes act through these functions. */
import { randomUUID } from 'node:crypto';
import { resumeBody } from './deployment-fields.js';
import { terminate } from './group-lifecycle.js';
import { bodyOf, find } from './input.js';
import type { Group, Workspace } from './records.js';
import { Refusal } from './reply.js';
import type { Call } from './router.js';
import type { State } from './state.js';

interface AutoSuspend {
  suspendType: 'IDLE' | 'SCHEDULED' | 'DISABLED';
  suspendAfterSeconds?: number;
}

export interface WorkspaceChanges
  extends Partial<Pick<Workspace, 'size' | 'cacheConfig' | 'scaleFactor' | 'deploymentType'>> {
  enableKai?: boolean;
  autoScale?: { maxScaleFactor?: number };
  autoSuspend?: AutoSuspend;
}

const NOUNS = { v1: 'workspace', v2: 'cluster' };

export function findWorkspace({ state, id, version }: Call): Workspace {
  return find(state.workspaces, id, NOUNS[version]);
}

export function findLiveWorkspace(call: Call): Workspace {
  const workspace = findWorkspace(call);
  const noun = NOUNS[call.version];
  if (workspace.terminatedAt) throw new Refusal(404, `${noun} ${call.id} is terminated`, `${noun} not found`);
  return workspace;
}

export function activeEndpoint(state: State, workspace: Workspace): string | undefined {
  const { workspaceID: id, name, workspaceGroupID: groupId } = workspace;
  return workspace.state === 'ACTIVE' ? state.endpointOf({ id, name, groupId }) : undefined;
}

export function createWorkspace(state: State, group: Group, name: string, settings: WorkspaceChanges): Workspace {
  const workspace: Workspace = {
    workspaceID: randomUUID(),
    workspaceGroupID: group.workspaceGroupID,
    name,
    size: settings.size ?? 'S-00',
    state: 'PENDING',
    createdAt: state.timeline.timestamp,
    cacheConfig: 1,
    scaleFactor: 1,
    kaiEnabled: false,
    deploymentType: group.deploymentType,
  };
  configure(state, workspace, settings);
  state.workspaces.set(workspace.workspaceID, workspace);
  state.lag.noteCreated(workspace);
  state.neverReady.add(workspace);
  transition(state, workspace, () => ({ state: 'ACTIVE' }));
  return workspace;
}

export function changeWorkspace(
  { state, strict, version }: Call,
  workspace: Workspace,
  changes: WorkspaceChanges,
): void {
  if (workspace.state === 'SUSPENDED') throw new Refusal(409, `a suspended ${NOUNS[version]} cannot be changed`);
  const { size, scaleFactor, cacheConfig } = changes;
  // A resize that is under way may carry the old factors, and would put them back if these came first.
  const isQueued = workspace.scalingProgress !== undefined && (scaleFactor ?? cacheConfig) !== undefined;
  if (strict || isQueued) state.timeline.afterTransition(() => configure(state, workspace, changes));
  else configure(state, workspace, changes);
  if (size) {
    workspace.scalingProgress = 0;
    transition(state, workspace, () => ({ size }));
  }
}

export function suspendWorkspace(call: Call): Workspace {
  const workspace = findLiveWorkspace(call);
  if (workspace.state === 'SUSPENDED') return workspace;
  if (call.version === 'v2') workspace.state = 'PENDING';
  transition(call.state, workspace, () => ({ state: 'SUSPENDED' }));
  return workspace;
}

export function resumeWorkspace(call: Call): Workspace {
  const { state } = call;
  const workspace = findLiveWorkspace(call);
  const { disableAutoSuspend } = bodyOf(call, resumeBody);
  if (workspace.state === 'SUSPENDED' || workspace.state === 'FAILED') {
    if (disableAutoSuspend) workspace.autoSuspend = undefined;
    workspace.state = 'PENDING';
    transition(state, workspace, () => ({ state: 'ACTIVE', lastResumedAt: state.timeline.timestamp }));
  }
  return workspace;
}

export function dropWorkspace(state: State, workspace: Workspace): void {
  state.dropped.add(workspace);
  state.timeline.afterTransition(() => terminate(state, workspace));
}

function transition(state: State, workspace: Workspace, outcome: () => Partial<Workspace>): void {
  const fails = state.failingWorkspaces.delete(workspace.name);
  state.timeline.afterTransition(() => {
    workspace.scalingProgress = undefined;
    if (!workspace.terminatedAt) Object.assign(workspace, fails ? { state: 'FAILED' } : outcome());
    if (workspace.state === 'ACTIVE') state.neverReady.delete(workspace);
  });
}

/** Applies everything but the size. */
function configure(state: State, workspace: Workspace, changes: WorkspaceChanges): void {
  const { autoScale, autoSuspend } = changes;
  workspace.cacheConfig = changes.cacheConfig ?? workspace.cacheConfig;
  workspace.scaleFactor = changes.scaleFactor ?? workspace.scaleFactor;
  workspace.deploymentType = changes.deploymentType ?? workspace.deploymentType;
  workspace.kaiEnabled = changes.enableKai ?? workspace.kaiEnabled;
  if (autoSuspend) workspace.autoSuspend = autoSuspendReply(state, autoSuspend);
  if (autoScale) {
    const isOn = (autoScale.maxScaleFactor ?? 1) > 1;
    workspace.autoScale = isOn ? { ...autoScale, changedAt: state.timeline.timestamp } : undefined;
  }
}

function autoSuspendReply({ timeline }: State, request: AutoSuspend): object | undefined {
  const { suspendType, suspendAfterSeconds: seconds = 3600 } = request;
  const { now, timestamp } = timeline;
  if (suspendType === 'DISABLED') return undefined;
  const common = { suspendType, suspendTypeChangedAt: timestamp };
  if (suspendType === 'IDLE') return { ...common, idleAfterSeconds: seconds, idleChangedAt: timestamp };
  const scheduledSuspendAt = new Date(now + seconds * 1000).toISOString();
  return { ...common, scheduledAfterSeconds: seconds, scheduledSuspendAt, scheduledChangedAt: timestamp };
}
