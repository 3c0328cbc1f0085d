import { z } from 'zod';
import { firewallRange, groupFields } from '../deployment-fields.js';
import { readExpiry } from '../expiry.js';
import {
  changeFirewall,
  createGroup,
  expireGroup,
  findGroup,
  findLiveGroup,
  terminateGroup,
} from '../group-lifecycle.js';
import { bodyOf, fields, queryFlag, read, text, uuid, withFields } from '../input.js';
import { generatePassword, passwordProblem } from '../passwords.js';
import type { Group } from '../records.js';
import { Refusal } from '../reply.js';
import { type Call, route } from '../router.js';
import { findRegion } from './regions.js';

const firewallRanges = z.array(firewallRange);
const patchBody = fields({ name: text.optional(), firewallRanges: firewallRanges.optional(), ...groupFields });
const createBody = fields({
  name: text,
  firewallRanges,
  ...groupFields,
  regionID: uuid.optional(),
  provider: text.optional(),
  regionName: text.optional(),
  highAvailabilityTwoZones: z.boolean().optional(),
  optInPreviewFeature: z.boolean().optional(),
  projectID: uuid.optional(),
});
const listQuery = fields({ includeTerminated: queryFlag });
const deleteQuery = fields({ force: queryFlag });

function list({ state, query, strict }: Call): Group[] {
  const { includeTerminated } = read(listQuery, query);
  const groups = [...state.groups.values()];
  return (strict ? state.lag.listed(groups) : groups).filter((group) => includeTerminated || !group.terminatedAt);
}

function create(call: Call): object {
  const body = bodyOf(call, createBody);
  const { workspaceGroupID } = createGroup(call, findRegion(body), body);
  const adminPassword = passwordProblem(body.adminPassword ?? '') ? generatePassword(call) : undefined;
  return { workspaceGroupID, adminPassword };
}

function patch(call: Call): object {
  const { state } = call;
  const group = findLiveGroup(state, call.id);
  const { adminPassword, expiresAt, firewallRanges, allowAllTraffic, ...plain } = bodyOf(call, patchBody);
  const problem = adminPassword === undefined ? undefined : passwordProblem(adminPassword);
  if (problem) throw new Refusal(400, problem);
  const expiry = readExpiry(expiresAt, state.timeline.now);
  const apply = (): void => expireGroup(state, Object.assign(group, plain), expiry);
  if (call.strict) state.timeline.afterTransition(apply);
  else apply();
  changeFirewall(call, group, { firewallRanges, allowAllTraffic });
  return { workspaceGroupID: group.workspaceGroupID };
}

function remove({ state, id, query }: Call): object {
  const group = findLiveGroup(state, id);
  if (!read(deleteQuery, query).force && state.workspacesOf(group).some((workspace) => !workspace.terminatedAt)) {
    throw new Refusal(400, 'the workspace group still has workspaces: terminate them first, or use force');
  }
  state.timeline.afterTransition(() => terminateGroup(state, group));
  return { workspaceGroupID: group.workspaceGroupID };
}

export const groupRoutes = [
  route('GET /v1/workspaceGroups', withFields(list)),
  route(
    'GET /v1/workspaceGroups/{id}',
    withFields(({ state, id }) => state.lag.read(findGroup(state, id))),
  ),
  route('POST /v1/workspaceGroups', create),
  route('PATCH /v1/workspaceGroups/{id}', patch),
  route('DELETE /v1/workspaceGroups/{id}', remove),
];
