import { z } from 'zod';
import { FusionError } from '../../../errors/fusion-error.js';
import type { Api, CallOptions } from '../../api.js';
import { isMissingRoute, quote } from '../../errors.js';
import type { Target } from '../../http/request.js';
import { withId } from '../../lookup.js';
import { ResourceClient, type Routes } from '../../resource.js';
import { contents, id, object, optional, text, time } from '../../schema.js';
import { CLUSTERS } from '../compute/cluster-data.js';
import { groupOfWorkspace, workspacesInGroup } from '../compute/group-members.js';
import { WORKSPACE_GROUPS } from '../compute/workspace-group-data.js';
import { ORGANIZATIONS } from '../organization/organization.js';
import { SECRETS } from '../organization/secrets.js';
import { type Identity, TEAMS } from './teams.js';

const RESOURCES: Record<AccessResource['kind'], Routes> = {
  organization: ORGANIZATIONS,
  cluster: CLUSTERS,
  'workspace group': WORKSPACE_GROUPS,
  team: TEAMS,
  secret: SECRETS,
};

/** What a role is held on. A grant on a cluster is not one on its group. */
export interface AccessResource {
  kind: 'organization' | 'cluster' | 'workspace group' | 'team' | 'secret';
  id: string;
}

export interface Grant {
  role: string;
  holder: Identity;
  /** Set if the role follows from one that is held elsewhere, and can be revoked only there. */
  inheritedFrom: { resourceType?: string; resourceId?: string; role?: string } | undefined;
  createdAt: Date | undefined;
  /** An email address. */
  createdBy: string | undefined;
}

export interface RoleChange {
  /** In any case. */
  role: string;
  userIds?: string[];
  teamIds?: string[];
}

const toIdentity = (kind: Identity['kind'], id: string, name = id): Identity => ({ kind, id, name });

const grant = object(
  () => ({
    identity: z.union([
      z.object({ userID: id, email: text }).transform(({ userID, email }) => toIdentity('User', userID, email)),
      z.object({ teamID: id, name: text }).transform(({ teamID, name }) => toIdentity('Team', teamID, name)),
    ]),
    // Not `optional`: if an unreadable value were left out, an inherited grant would look like a direct one.
    inheritedFrom: z.object({ resourceType: text, resourceID: text, role: text }).nullish(),
    createdAt: time,
    createdBy: optional(z.object({ email: text })),
  }),
  ({ identity, inheritedFrom: from, createdAt, createdBy }) => ({
    holder: identity,
    inheritedFrom: from ? { resourceType: from.resourceType, resourceId: from.resourceID, role: from.role } : undefined,
    createdAt,
    createdBy: createdBy?.email,
  }),
);

const grantsOfRole = object(
  () => ({ role: z.string(), grants: contents(grant) }),
  ({ role, grants }): Grant[] => grants.map((rest) => ({ role, ...rest })),
);

export class Access extends ResourceClient {
  async list(resource: AccessResource, options?: CallOptions): Promise<Grant[]> {
    const api = this.api(options);
    return (await at(api, resource, (target) => api.list(target, grantsOfRole))).flat();
  }

  grant(resource: AccessResource, change: RoleChange, options?: CallOptions): Promise<void> {
    return this.#change(resource, 'grants', change, options);
  }

  revoke(resource: AccessResource, change: RoleChange, options?: CallOptions): Promise<void> {
    return this.#change(resource, 'revokes', change, options);
  }

  async #change(resource: AccessResource, list: string, change: RoleChange, options?: CallOptions): Promise<void> {
    const api = this.api(options);
    const { userIds: users = [], teamIds: teams = [] } = change;
    await at(api, resource, async (target) => {
      // A token may be allowed to change what it cannot read. A dry run learns here which version would take the change.
      const known = await api.list(target, z.object({ role: z.string() })).catch((error) => {
        if (isMissingRoute(error)) throw error;
        return [];
      });
      const role = roleAsIn(known, change.role);
      const body = { grants: [], revokes: [], [list]: [{ role, users, teams }] };
      // With no subject, since a 404 may be about the role or a holder.
      await api.send({ ...target, method: 'PATCH', body, subject: undefined });
    });
  }
}

/** A role's name as the service spells it. Case does not matter, unless two roles differ only by it. */
export function roleAsIn(known: readonly { role: string }[], name: string): string {
  const alike = known.map(({ role }) => role).filter((role) => role.toLowerCase() === name.toLowerCase());
  return alike.includes(name) ? name : (alike[0] ?? name);
}

function at<T>(api: Api, { kind, id }: AccessResource, work: (target: Target) => Promise<T>): Promise<T> {
  if (kind !== 'cluster') return work(RESOURCES[kind].one(id, '/accessControls'));
  return api.inEitherVersion({ name: 'clusterAccess', best: 'v2' }, async (version) => {
    if (version === 'v2') return work(CLUSTERS.one(id, '/accessControls'));
    const target = { ...WORKSPACE_GROUPS.one(await groupInPlaceOf(api, id), '/accessControls'), version };
    return work(target);
  });
}

/** v1 has grants only on groups. So the group stands for the cluster, but only if it has no other clusters. */
async function groupInPlaceOf(api: Api, clusterId: string): Promise<string> {
  const groupId = await groupOfWorkspace(api, clusterId);
  const reason = 'The service lacks API v2, and v1 has access only on whole workspace groups.';
  if ((await workspacesInGroup(api, groupId)).some((id) => id.toLowerCase() !== clusterId.toLowerCase())) {
    const advice = `This cluster's group has others. To mean them all, write ON WORKSPACE GROUP ID ${quote(groupId)}.`;
    throw new FusionError('FUSION_NOT_SUPPORTED', `${reason} ${advice}`);
  }
  const group = withId('workspace group', groupId);
  api.warnOnce(`${reason} So this is the access of the ${group}, which has no other cluster now.`);
  return groupId;
}
