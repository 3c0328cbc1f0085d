import { z } from 'zod';
import * as grammar from '../grammars/access.js';
import { defineHandler, defineListing, FusionError, referenceParam, type SQLHandler } from '../src/engine/index.js';
import {
  type AccessResource,
  type Grant,
  type Identity,
  type ManagementClient,
  prefetch,
  roleAsIn,
} from '../src/management/index.js';
import * as completions from './completions.js';
import { findIdentities, idsByKind, referencesParam, titleOf } from './identities.js';
import { nameParam } from './shared.js';

const { clusters, groups, secrets, teams, users } = completions;
/** A role has no ID but its name. */
const roles = completions.namesAndIds('role', async (api) =>
  (await api.roles.list()).map(({ name }) => ({ id: name, name })),
);
const complete = { ...clusters, ...groups, ...secrets, ...teams, ...users, ...roles };

/** None of them means the organization. */
const resourceParam = z
  .object({ cluster: referenceParam, group: referenceParam, on_team: referenceParam, secret: referenceParam })
  .partial();

const holdersParam = z.object({ users: referencesParam.default([]), teams: referencesParam.default([]) });

async function findResource(
  management: ManagementClient,
  { cluster, group, on_team, secret }: z.output<typeof resourceParam>,
): Promise<AccessResource> {
  if (cluster) return { kind: 'cluster', id: (await management.findCluster(cluster)).id };
  if (group) return { kind: 'workspace group', id: (await management.workspaceGroups.find(group)).id };
  if (on_team) return { kind: 'team', id: (await management.teams.find(on_team)).id };
  if (secret) return { kind: 'secret', id: (await management.secrets.find(secret)).id };
  return { kind: 'organization', id: (await management.organization.get()).id };
}

function nounOf(resourceType = 'parent'): string {
  return resourceType === 'ClusterGroup' ? 'workspace group' : resourceType.toLowerCase();
}

function describeRoles(grants: Grant[]): string {
  const roles = grants.map(({ role, inheritedFrom: from }) =>
    from ? `'${role}' (inherited from the ${nounOf(from.resourceType)})` : `'${role}'`,
  );
  return roles.join(', ');
}

/** Whether the holder was given the role here, and what they should be told either way. */
function standing(holder: Identity, role: string, grants: Grant[]): { isDirect: boolean; notice?: string } {
  const held = grants.filter((grant) => grant.holder.id === holder.id);
  const same = held.filter((grant) => grant.role === role);
  const isDirect = same.some(({ inheritedFrom }) => !inheritedFrom);
  const kept = isDirect ? same.filter(({ inheritedFrom }) => inheritedFrom) : held;
  return { isDirect, notice: kept.length > 0 ? `${titleOf(holder)} still holds ${describeRoles(kept)}.` : undefined };
}

export const accessHandlers: SQLHandler[] = [
  defineListing({
    grammar: grammar.SHOW_ORGANIZATION_ROLES,
    list: (_, { management }) => management.roles.list(),
    columns: {
      Name: (role) => role.name,
      ResourceType: (role) => role.resourceType,
      Description: (role) => role.description,
    },
    extended: { Permissions: ['JSON', (role) => role.permissions], Inherits: ['JSON', (role) => role.inherits] },
  }),

  defineListing({
    grammar: grammar.SHOW_ACCESS,
    complete,
    params: { on_resource: resourceParam },
    list: async ({ on_resource }, { management }) =>
      management.access.list(await findResource(management, on_resource)),
    columns: {
      Role: (grant) => grant.role,
      Name: ({ holder }) => holder.name,
      ID: ({ holder }) => holder.id,
      Kind: ({ holder }) => holder.kind,
      InheritedFrom: ({ inheritedFrom }) => inheritedFrom && (inheritedFrom.resourceType ?? '<unknown>'),
    },
    extended: {
      InheritedFromID: (grant) => grant.inheritedFrom?.resourceId,
      InheritedFromRole: (grant) => grant.inheritedFrom?.role,
      CreatedAt: ['DATETIME', (grant) => grant.createdAt],
      CreatedBy: (grant) => grant.createdBy,
    },
  }),

  defineHandler({
    grammar: grammar.ADD_ACCESS,
    complete,
    params: { role: nameParam, on_resource: resourceParam, to: holdersParam },
    async run({ role, on_resource, to }, { management }) {
      const resource = prefetch(findResource(management, on_resource));
      const holders = await findIdentities(management, to.users, to.teams);
      await management.access.grant(await resource, { role, ...idsByKind(holders) });
    },
  }),

  defineHandler({
    grammar: grammar.DROP_ACCESS,
    complete,
    params: { role: nameParam, on_resource: resourceParam, from: holdersParam },
    destroys: ({ role }) => ({ message: `This takes the role '${role}' away.`, evident: true }),
    async run({ if_exists, role: typed, on_resource, from }, { management, warn }) {
      const finding = prefetch(findResource(management, on_resource));
      const named = await findIdentities(management, from.users, from.teams);
      const resource = await finding;
      const grants = await management.access.list(resource);
      const role = roleAsIn(grants, typed);
      const holders = named.map((holder) => ({ ...holder, ...standing(holder, role, grants) }));
      const lacking = holders.find(({ isDirect }) => !isDirect);
      if (lacking && !if_exists) {
        const problem = `${titleOf(lacking)} was not given '${role}' on this ${resource.kind}, so nothing was changed.`;
        throw new FusionError('FUSION_NOT_FOUND', [problem, lacking.notice ?? []].flat().join(' '));
      }
      const losing = holders.filter(({ isDirect }) => isDirect);
      if (losing.length > 0) await management.access.revoke(resource, { role, ...idsByKind(losing) });
      for (const { notice } of holders) if (notice) warn(notice);
    },
  }),
];
