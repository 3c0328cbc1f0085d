import { z } from 'zod';
import { demo } from '../demo-ids.js';
import { autoScale, firewallRange, groupFields, seconds, sizeFields, suspendType } from '../deployment-fields.js';
import { changeFirewall, createGroup, creationFailure, findGroup, terminateGroup } from '../group-lifecycle.js';
import { bodyOf, fields, find, queryFlag, read, refuseUnknownFields, uuid, withFields } from '../input.js';
import { generatePassword } from '../passwords.js';
import type { Group, Workspace } from '../records.js';
import { Refusal } from '../reply.js';
import { type Call, route } from '../router.js';
import { REGIONS, type State } from '../state.js';
import { goTime } from '../timeline.js';
import {
  activeEndpoint,
  changeWorkspace,
  createWorkspace,
  dropWorkspace,
  findLiveWorkspace,
  findWorkspace,
  resumeWorkspace,
  suspendWorkspace,
  type WorkspaceChanges,
} from '../workspace-lifecycle.js';
import { findRegion } from './regions.js';

const ASSIGNED_UPDATE_WINDOW = { day: 0, hour: 4 };
const NAME_LENGTH = 'the length must be between 1 and 32';

const required = (field: string): z.ZodString => z.string(`${field} is required`).min(1, `${field} is required`);
const place = { region: required('region'), provider: required('provider'), projectID: required('projectID') };
const sizeConfig = fields(sizeFields).optional();
const settings = {
  ...groupFields,
  autoScale: autoScale.optional(),
  autoSuspend: fields({
    suspendType,
    idleAfterSeconds: seconds.int().optional(),
    scheduledAfterSeconds: seconds.int().optional(),
  }).optional(),
  kai: z.boolean().optional(),
};
const placeBody = fields(place);
/** The fields stand in the order in which the service checks them. */
const createBody = fields({
  ...place,
  firewallRanges: z.array(firewallRange, 'firewallRanges cannot be null or other than a list; [] admits nobody'),
  sizeConfig,
  name: z
    .string(NAME_LENGTH)
    .min(1, NAME_LENGTH)
    .max(32, NAME_LENGTH)
    .regex(/^(?!-)[a-z\d-]*(?<!-)$/, 'must be in a valid format'),
  ...settings,
  multiAZ: z.boolean().optional(),
  optInPreviewFeature: z.boolean().optional(),
});
const patchBody = fields({
  name: z.string().optional(),
  projectID: uuid.optional(),
  firewallRanges: z.array(firewallRange).optional(),
  sizeConfig,
  ...settings,
});
const listQuery = fields({ includeTerminated: queryFlag, projectID: uuid.optional() });

const receipt = ({ workspaceID }: Workspace): object => ({ clusterID: workspaceID });
const groupOf = (state: State, workspace: Workspace): Group => findGroup(state, workspace.workspaceGroupID);
/** The service puts a group that names no project in the standard one. */
const projectOf = (group: Group): string => group.projectID ?? demo.project;

function present(state: State, workspace: Workspace): object {
  const { workspaceID, workspaceGroupID, size, scaleFactor, cacheConfig, kaiEnabled, ...sameInBoth } = workspace;
  const group = groupOf(state, workspace);
  const firewall = state.unappliedFirewalls.has(group) ? undefined : group;
  return {
    clusterID: workspaceID,
    groupID: workspaceGroupID,
    ...sameInBoth,
    projectID: projectOf(group),
    provider: group.provider,
    region: group.regionName,
    endpoint: activeEndpoint(state, workspace),
    sizeConfig: { size, scaleFactor, cacheConfig },
    kai: kaiEnabled,
    firewallRanges: firewall?.firewallRanges ?? [],
    allowAllTraffic: firewall?.allowAllTraffic || undefined,
    multiAZ: group.highAvailabilityTwoZones,
    optInPreviewFeature: group.optInPreviewFeature,
    updateWindow: group.updateWindow,
    expiresAt: group.expiresAt && goTime(Date.parse(group.expiresAt)),
  };
}

function workspaceChanges(body: z.output<typeof patchBody>): WorkspaceChanges {
  const { sizeConfig, autoScale, autoSuspend, kai, deploymentType } = body;
  const after = autoSuspend?.suspendType === 'IDLE' ? autoSuspend.idleAfterSeconds : autoSuspend?.scheduledAfterSeconds;
  return {
    ...sizeConfig,
    autoScale,
    autoSuspend: autoSuspend && { suspendType: autoSuspend.suspendType, suspendAfterSeconds: after },
    enableKai: kai,
    deploymentType,
  };
}

/** Terminated clusters are listed whatever `includeTerminated` says. */
function list({ state, query }: Call): object[] {
  const { projectID } = read(listQuery, query);
  return state.lag
    .listed([...state.workspaces.values()])
    .filter((workspace) => !projectID || projectOf(groupOf(state, workspace)) === projectID)
    .map((workspace) => present(state, workspace));
}

function get(call: Call): object {
  const workspace = findWorkspace(call);
  if (call.state.lag.missesRead(workspace)) throw new Refusal(404, 'cluster not found');
  return present(call.state, call.state.lag.read(workspace));
}

function create(call: Call): object {
  const { state, json } = call;
  refuseUnknownFields(createBody, json);
  const { projectID } = find(state.projects, read(placeBody, json).projectID, 'project');
  const body = read(createBody, json);
  const { name, provider } = body;
  if (!REGIONS.some((region) => region.provider.toUpperCase() === provider.toUpperCase())) {
    throw new Refusal(400, `invalid provider ${provider}`);
  }
  const region = findRegion({ provider, regionName: body.region });
  if ([...state.workspaces.values()].some((other) => other.name === name && !other.terminatedAt)) {
    throw creationFailure(name, 'the name is already in use');
  }

  const group = createGroup(call, region, {
    ...body,
    projectID,
    highAvailabilityTwoZones: body.multiAZ,
    updateWindow: ASSIGNED_UPDATE_WINDOW,
  });
  const workspace = createWorkspace(state, group, name, workspaceChanges(body));
  state.unappliedFirewalls.add(group);
  state.timeline.afterTransition(() => state.timeline.afterLag(() => state.unappliedFirewalls.delete(group)));
  return { ...receipt(workspace), groupID: group.workspaceGroupID, adminPassword: generatePassword(call) };
}

/** The name, project, password, expiry and update window are accepted and ignored. */
function patch(call: Call): object {
  const workspace = findLiveWorkspace(call);
  const body = bodyOf(call, patchBody);
  changeWorkspace(call, workspace, workspaceChanges(body));
  changeFirewall(call, groupOf(call.state, workspace), body);
  return receipt(workspace);
}

function remove(call: Call): object {
  const { state } = call;
  const workspace = findLiveWorkspace(call);
  const group = groupOf(state, workspace);
  if (state.neverReady.has(workspace)) {
    // It keeps its state, so only `terminatedAt` tells that it is gone.
    state.lag.noteChanging(workspace);
    workspace.terminatedAt = state.timeline.timestamp;
  }
  dropWorkspace(state, workspace);
  if (!state.workspacesOf(group).every((item) => state.dropped.has(item))) return receipt(workspace);

  if (workspace.terminatedAt) terminateGroup(state, group);
  else state.timeline.afterTransition(() => terminateGroup(state, group));
  return { ...receipt(workspace), workspaceGroupID: group.workspaceGroupID };
}

export const clusterRoutes = [
  route('GET /v2/clusters', withFields(list)),
  route('GET /v2/clusters/{id}', withFields(get)),
  route('POST /v2/clusters', create),
  route('PATCH /v2/clusters/{id}', patch),
  route('DELETE /v2/clusters/{id}', remove),
  route('POST /v2/clusters/{id}/suspend', (call) => receipt(suspendWorkspace(call))),
  route('POST /v2/clusters/{id}/resume', (call) => receipt(resumeWorkspace(call))),
];
