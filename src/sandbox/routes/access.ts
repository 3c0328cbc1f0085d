import { z } from 'zod';
import { demo } from '../demo-ids.js';
import { findLiveGroup } from '../group-lifecycle.js';
import { bodyOf, fields, find, text, uuid } from '../input.js';
import type { Grant } from '../records.js';
import { Refusal, Reply } from '../reply.js';
import { type Call, inBothVersions, type Route } from '../router.js';
import { CURRENT_USER, type State } from '../state.js';
import { findLiveWorkspace } from '../workspace-lifecycle.js';
import { findOrganization, personOf } from './organization.js';
import { type ResourceType, rolesOn } from './roles.js';
import { secrets } from './secrets.js';

const changes = z.array(fields({ role: text, users: z.array(uuid), teams: z.array(uuid) }));
const patchBody = fields({ grants: changes, revokes: changes });

/** Undefined once the user or the team is gone, which ends their grants. */
function identityOf({ users, teams }: State, id: string): object | undefined {
  const [user, team] = [users.get(id), teams.get(id)];
  return user ? personOf(user) : team && { teamID: id, name: team.name, description: team.description };
}

/** A role on the organization is inherited by every resource that can have it, and one on a group by its clusters. */
function list(state: State, type: ResourceType, resourceID: string): object[] {
  const sources = [resourceID, state.workspaces.get(resourceID)?.workspaceGroupID, demo.organization];
  const typeOf = (id: string): string => (id === demo.organization ? 'Organization' : 'ClusterGroup');
  return rolesOn(type).map(({ role, description }) => ({
    role,
    description,
    grants: state.grants
      .filter((grant) => grant.role === role && sources.includes(grant.resourceID))
      .map((grant) => ({
        identity: identityOf(state, grant.holderID),
        createdAt: grant.createdAt,
        createdBy: personOf(CURRENT_USER),
        inheritedFrom:
          grant.resourceID === resourceID
            ? undefined
            : { resourceID: grant.resourceID, resourceType: typeOf(grant.resourceID), role },
      }))
      .filter(({ identity }) => identity),
  }));
}

function patch(call: Call, type: ResourceType, resourceID: string): Reply {
  const { state } = call;
  const body = bodyOf(call, patchBody);
  const resolve = (wanted: z.output<typeof changes>): Grant[] =>
    wanted.flatMap(({ role: name, users, teams }) => {
      const role = rolesOn(type).find((known) => known.role.toLowerCase() === name.toLowerCase())?.role;
      if (!role) throw new Refusal(400, `${type} has no role ${name}`);
      for (const id of users) find(state.users, id, 'user');
      for (const id of teams) find(state.teams, id, 'team');
      return [...users, ...teams].map((holderID) => ({
        resourceID,
        role,
        holderID,
        createdAt: state.timeline.timestamp,
      }));
    });
  const [granted, revoked] = [resolve(body.grants), resolve(body.revokes)];
  const indexOf = ({ role, holderID }: Grant): number =>
    state.grants.findIndex(
      (held) => held.resourceID === resourceID && held.role === role && held.holderID === holderID,
    );
  for (const grant of granted) if (indexOf(grant) < 0) state.grants.push(grant);
  for (const grant of revoked) if (indexOf(grant) >= 0) state.grants.splice(indexOf(grant), 1);
  return new Reply(200);
}

function routesOf(
  type: ResourceType,
  base: Parameters<typeof inBothVersions>[0],
  idOf: (call: Call) => string,
): Route[] {
  return inBothVersions(base, {
    'GET /{id}/accessControls': (call) => list(call.state, type, idOf(call)),
    'PATCH /{id}/accessControls': (call) => patch(call, type, idOf(call)),
  });
}

export const accessRoutes = [
  ...routesOf('Organization', '/organizations', findOrganization),
  ...routesOf('Team', '/teams', ({ state, id }) => find(state.teams, id, 'team').teamID),
  ...routesOf('Secret', '/secrets', ({ state, id }) => find(secrets(state), id, 'secret').secretID),
  ...routesOf('Cluster', { v1: '/workspaceGroups', v2: '/clusters' }, (call) =>
    call.version === 'v1' ? findLiveGroup(call.state, call.id).workspaceGroupID : findLiveWorkspace(call).workspaceID,
  ),
];
