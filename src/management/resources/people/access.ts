import { z } from 'zod';
import { FusionError } from '../../../errors/fusion-error.js';
import type { Api, CallOptions } from '../../api.js';
import { isMissingRoute, quote } from '../../errors.js';
import { type ApiRequest, route } from '../../http/request.js';
import { withId } from '../../lookup.js';
import { contents, id, optional, text, time } from '../../schema.js';
import { groupOfWorkspace, workspacesInGroup } from '../compute/group-members.js';
import type { Identity } from './teams.js';

const COLLECTIONS = {
  organization: '/v1/organizations',
  cluster: '/v2/clusters',
  'workspace group': '/v1/workspaceGroups',
  team: '/v1/teams',
  secret: '/v1/secrets',
};

/** What a role is held on. A grant on a cluster is not one on its group. */
export interface AccessResource {
  kind: keyof typeof COLLECTIONS;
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

const identity = z.union([
  z
    .object({ userID: id, email: text })
    .transform(({ userID: id, email }): Identity => ({ kind: 'User', id, name: email ?? id })),
  z
    .object({ teamID: id, name: text })
    .transform(({ teamID: id, name }): Identity => ({ kind: 'Team', id, name: name ?? id })),
]);

const grant = z
  .object({
    identity,
    // Not forgiven if unreadable, because the grant would pass for a direct one.
    inheritedFrom: z.object({ resourceType: text, resourceID: text, role: text }).nullish(),
    createdAt: time,
    createdBy: optional(z.object({ email: text })),
  })
  .transform(({ identity, inheritedFrom: from, createdAt, createdBy }) => ({
    holder: identity,
    inheritedFrom: from ? { resourceType: from.resourceType, resourceId: from.resourceID, role: from.role } : undefined,
    createdAt,
    createdBy: createdBy?.email,
  }));

const grantsOfRole = z
  .object({ role: z.string(), grants: contents(grant) })
  .transform(({ role, grants }): Grant[] => grants.map((rest) => ({ role, ...rest })));

type Place = Pick<ApiRequest, 'path' | 'version' | 'subject'>;

export class Access {
  readonly #api: Api;

  constructor(api: Api) {
    this.#api = api;
  }

  async list(resource: AccessResource, options?: CallOptions): Promise<Grant[]> {
    const api = this.#api.with(options);
    return (await at(api, resource, (place) => api.list(place, grantsOfRole))).flat();
  }

  grant(resource: AccessResource, change: RoleChange, options?: CallOptions): Promise<void> {
    return this.#change(resource, 'grants', change, options);
  }

  revoke(resource: AccessResource, change: RoleChange, options?: CallOptions): Promise<void> {
    return this.#change(resource, 'revokes', change, options);
  }

  async #change(resource: AccessResource, list: string, change: RoleChange, options?: CallOptions): Promise<void> {
    const api = this.#api.with(options);
    const { userIds: users = [], teamIds: teams = [] } = change;
    await at(api, resource, async (place) => {
      // A token may be allowed to change what it cannot read. A dry run learns here which version would take the change.
      const known = await api.list(place, z.object({ role: z.string() })).catch((error) => {
        if (isMissingRoute(error)) throw error;
        return [];
      });
      const role = roleAsIn(known, change.role);
      const body = { grants: [], revokes: [], [list]: [{ role, users, teams }] };
      // With no subject, since a 404 may be about the role or a holder.
      await api.send({ ...place, method: 'PATCH', body, subject: undefined });
    });
  }
}

/** A role's name as the service spells it. Case does not matter, unless two roles differ only by it. */
export function roleAsIn(known: readonly { role: string }[], name: string): string {
  const alike = known.map(({ role }) => role).filter((role) => role.toLowerCase() === name.toLowerCase());
  return alike.includes(name) ? name : (alike[0] ?? name);
}

function at<T>(api: Api, resource: AccessResource, work: (place: Place) => Promise<T>): Promise<T> {
  if (resource.kind !== 'cluster') return work(locate(resource));
  return api.inEitherVersion({ name: 'clusterAccess', best: 'v2' }, async (version) => {
    if (version === 'v2') return work(locate(resource));
    return work({ ...locate({ kind: 'workspace group', id: await groupInPlaceOf(api, resource.id) }), version });
  });
}

/** v1 has grants only on groups, and one there would reach the group's other clusters. */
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

function locate({ kind, id }: AccessResource): Place {
  return { path: COLLECTIONS[kind] + route`/${id}/accessControls`, subject: withId(kind, id) };
}
