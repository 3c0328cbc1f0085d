import { z } from 'zod';
import type { Api, CallOptions } from '../api.js';
import { ignoreNotFound } from '../errors.js';
import { type ApiRequest, route } from '../http/request.js';
import { withId } from '../lookup.js';
import { contents, id, optional, text, time } from '../schema.js';
import { groupOfWorkspace } from './group-members.js';
import type { Identity } from './teams.js';

const COLLECTIONS = {
  organization: '/v1/organizations',
  cluster: '/v2/clusters',
  'workspace group': '/v1/workspaceGroups',
  team: '/v1/teams',
  secret: '/v1/secrets',
};

/** What a role is held on. A cluster's access is that of its group. */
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
    const { role, userIds: users = [], teamIds: teams = [] } = change;
    const body = { grants: [], revokes: [], [list]: [{ role, users, teams }] };
    await at(api, resource, async (place) => {
      // A dry run has only reads to learn from which version would take the change.
      if (api.dryRun) await api.read(place, z.unknown()).catch(ignoreNotFound);
      // With no subject, since a 404 may be about the role or a holder.
      await api.send({ ...place, method: 'PATCH', body, subject: undefined });
    });
  }
}

function at<T>(api: Api, resource: AccessResource, work: (place: Place) => Promise<T>): Promise<T> {
  if (resource.kind !== 'cluster') return work(locate(resource));
  return api.inEitherVersion({ name: 'clusterAccess', best: 'v2' }, async (version) => {
    if (version === 'v2') return work(locate(resource));
    return work({ ...locate({ kind: 'workspace group', id: await groupOfWorkspace(api, resource.id) }), version });
  });
}

function locate({ kind, id }: AccessResource): Place {
  return { path: COLLECTIONS[kind] + route`/${id}/accessControls`, subject: withId(kind, id) };
}
