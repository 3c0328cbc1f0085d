import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { readExpiry } from '../expiry.js';
import { fields, find, queryFlag, read, text, uuid, withFields } from '../input.js';
import { generatePassword, passwordProblem } from '../passwords.js';
import type { Group } from '../records.js';
import { Refusal } from '../reply.js';
import { type Call, route } from '../router.js';
import type { State } from '../state.js';
import { findRegion } from './regions.js';

export const deploymentType = z.enum(['PRODUCTION', 'NON-PRODUCTION']);
const firewallRanges = z.array(z.union([z.cidrv4(), z.cidrv6()], 'must be a CIDR range such as 192.0.2.0/24'));
const changeable = {
  name: text.optional(),
  firewallRanges: firewallRanges.optional(),
  allowAllTraffic: z.boolean().optional(),
  adminPassword: z.string().optional(),
  expiresAt: z.string().max(100).optional(),
  updateWindow: fields({ day: z.int().min(0).max(6), hour: z.int().min(0).max(23) }).optional(),
  deploymentType: deploymentType.optional(),
};
const patchBody = fields(changeable);
const createBody = fields({
  ...changeable,
  name: text,
  firewallRanges,
  regionID: uuid.optional(),
  provider: text.optional(),
  regionName: text.optional(),
  highAvailabilityTwoZones: z.boolean().optional(),
  optInPreviewFeature: z.boolean().optional(),
  projectID: uuid.optional(),
});
const listQuery = fields({ includeTerminated: queryFlag });
const deleteQuery = fields({ force: queryFlag });

export function findGroup(state: State, id: string): Group {
  return find(state.groups, id, 'workspace group');
}

export function findLiveGroup(state: State, id: string): Group {
  const group = findGroup(state, id);
  if (group.terminatedAt) throw new Refusal(404, `workspace group ${id} is terminated`);
  return group;
}

function list({ state, query }: Call): Group[] {
  const { includeTerminated } = read(listQuery, query);
  return [...state.groups.values()].filter((group) => includeTerminated || !group.terminatedAt);
}

function create({ state, json }: Call): object {
  const body = read(createBody, json);
  const { regionID, provider, regionName } = findRegion(body);
  if (body.optInPreviewFeature && body.deploymentType !== 'NON-PRODUCTION') {
    throw new Refusal(400, 'optInPreviewFeature: needs the deployment type NON-PRODUCTION');
  }
  const group: Group = {
    workspaceGroupID: randomUUID(),
    name: body.name,
    state: 'PENDING',
    createdAt: state.timeline.timestamp,
    regionID,
    provider,
    regionName,
    ...firewall(body.firewallRanges, body.allowAllTraffic),
    updateWindow: body.updateWindow,
    deploymentType: body.deploymentType ?? 'PRODUCTION',
    highAvailabilityTwoZones: body.highAvailabilityTwoZones,
    optInPreviewFeature: body.optInPreviewFeature,
    projectID: body.projectID,
    projectName: body.projectID && find(state.projects, body.projectID, 'project').name,
  };
  if (body.expiresAt !== undefined) expire(state, group, body.expiresAt);
  state.addGroup(group);
  state.timeline.afterTransition(() => {
    if (group.state === 'PENDING') group.state = 'ACTIVE';
  });
  const adminPassword = passwordProblem(body.adminPassword ?? '') ? generatePassword() : undefined;
  return { workspaceGroupID: group.workspaceGroupID, adminPassword };
}

function patch({ state, id, json }: Call): object {
  const group = findLiveGroup(state, id);
  const { adminPassword, expiresAt, firewallRanges, allowAllTraffic, ...plain } = read(patchBody, json);
  const problem = adminPassword === undefined ? undefined : passwordProblem(adminPassword);
  if (problem) throw new Refusal(400, problem);
  if (expiresAt !== undefined) expire(state, group, expiresAt);
  Object.assign(group, plain);
  if (firewallRanges || allowAllTraffic !== undefined) {
    state.timeline.afterTransition(() => {
      Object.assign(group, firewall(firewallRanges ?? group.firewallRanges ?? [], allowAllTraffic));
    });
  }
  return { workspaceGroupID: group.workspaceGroupID };
}

function remove({ state, id, query }: Call): object {
  const group = findLiveGroup(state, id);
  if (!read(deleteQuery, query).force && state.workspacesOf(group).some((workspace) => !workspace.terminatedAt)) {
    throw new Refusal(400, 'the workspace group still has workspaces: terminate them first, or use force');
  }
  state.timeline.afterTransition(() => terminate(state, group));
  return { workspaceGroupID: group.workspaceGroupID };
}

function firewall(ranges: string[], allowAll = false): Pick<Group, 'firewallRanges' | 'allowAllTraffic'> {
  const allowAllTraffic = allowAll || ranges.includes('0.0.0.0/0');
  return { allowAllTraffic, firewallRanges: allowAllTraffic ? undefined : ranges.toSorted() };
}

function expire(state: State, group: Group, expiry: string): void {
  const moment = readExpiry(expiry, state.timeline.now);
  const expiresAt = new Date(moment).toISOString();
  group.expiresAt = expiresAt;
  state.timeline.at(moment, () => {
    if (group.expiresAt === expiresAt) terminate(state, group);
  });
}

function terminate(state: State, group: Group): void {
  for (const item of [group, ...state.workspacesOf(group)]) {
    item.state = 'TERMINATED';
    item.terminatedAt ??= state.timeline.timestamp;
  }
  state.stages.delete(group.workspaceGroupID);
}

export const groupRoutes = [
  route('GET /v1/workspaceGroups', withFields(list)),
  route(
    'GET /v1/workspaceGroups/{id}',
    withFields(({ state, id }) => findGroup(state, id)),
  ),
  route('POST /v1/workspaceGroups', create),
  route('PATCH /v1/workspaceGroups/{id}', patch),
  route('DELETE /v1/workspaceGroups/{id}', remove),
];
