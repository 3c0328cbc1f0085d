import { randomUUID } from 'node:crypto';
import { readExpiry } from './expiry.js';
import { find } from './input.js';
import type { Group, Region, Workspace } from './records.js';
import { Refusal } from './reply.js';
import type { Call } from './router.js';
import type { State } from './state.js';

type Firewall = Pick<Group, 'firewallRanges' | 'allowAllTraffic'>;
type NewGroup = Firewall &
  Pick<Group, 'name' | 'expiresAt' | 'updateWindow' | 'highAvailabilityTwoZones' | 'optInPreviewFeature'> &
  Partial<Pick<Group, 'projectID' | 'deploymentType'>>;

export function findGroup(state: State, id: string): Group {
  return find(state.groups, id, 'workspace group');
}

export function findLiveGroup(state: State, id: string): Group {
  const group = findGroup(state, id);
  if (group.terminatedAt) throw new Refusal(404, `workspace group ${id} is terminated`);
  return group;
}

export function creationFailure(name: string, reason: string): Refusal {
  return new Refusal(500, `error creating workspace (${name}): ${reason}`);
}

export function createGroup(
  { state, strict }: Call,
  { regionID, provider, regionName }: Region,
  body: NewGroup,
): Group {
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
    ...asStored(body),
    updateWindow: body.updateWindow,
    deploymentType: body.deploymentType ?? 'PRODUCTION',
    highAvailabilityTwoZones: body.highAvailabilityTwoZones,
    optInPreviewFeature: body.optInPreviewFeature,
    projectID: body.projectID,
    projectName: body.projectID && find(state.projects, body.projectID, 'project').name,
  };
  const expiry = readExpiry(body.expiresAt, state.timeline.now);
  if (strict && [...state.groups.values()].some((other) => other.state === 'PENDING')) {
    throw creationFailure(group.name, 'could not acquire lock within duration');
  }
  expireGroup(state, group, expiry);
  state.addGroup(group);
  state.lag.noteCreated(group);
  state.timeline.afterTransition(() => {
    if (group.state === 'PENDING') group.state = 'ACTIVE';
  });
  return group;
}

/** A strict caller sees it later than the other changes of the same request. */
export function changeFirewall({ state, strict }: Call, group: Group, change: Firewall): void {
  const { firewallRanges, allowAllTraffic } = change;
  if (!firewallRanges && allowAllTraffic === undefined) return;
  const apply = (): void => {
    Object.assign(group, asStored({ firewallRanges: firewallRanges ?? group.firewallRanges, allowAllTraffic }));
  };
  state.timeline.afterTransition(strict ? () => state.timeline.afterLag(apply) : apply);
}

function asStored({ firewallRanges = [], allowAllTraffic }: Firewall): Firewall {
  const isOpen = allowAllTraffic || firewallRanges.includes('0.0.0.0/0');
  return { allowAllTraffic: isOpen, firewallRanges: isOpen ? undefined : firewallRanges.toSorted() };
}

export function expireGroup(state: State, group: Group, moment: number | undefined): void {
  if (moment === undefined) return;
  const expiresAt = new Date(moment).toISOString();
  group.expiresAt = expiresAt;
  state.timeline.at(moment, () => {
    if (group.expiresAt === expiresAt) terminateGroup(state, group);
  });
}

export function terminateGroup(state: State, group: Group): void {
  for (const item of [group, ...state.workspacesOf(group)]) terminate(state, item);
  state.stages.delete(group.workspaceGroupID);
}

export function terminate({ lag, timeline }: State, item: Group | Workspace): void {
  if (item.terminatedAt) return;
  lag.noteChanging(item);
  item.state = 'TERMINATED';
  item.terminatedAt = timeline.timestamp;
}
