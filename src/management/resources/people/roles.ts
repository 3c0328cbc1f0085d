import { z } from 'zod';
import type { CallOptions } from '../../api.js';
import { ResourceClient, Routes } from '../../resource.js';
import { contents, many, object, text } from '../../schema.js';

const ROLES_V1 = new Routes({ kind: 'role', path: '/roles', versions: ['v1'] });
const ROLES_V2 = new Routes({ kind: 'role', path: '/authorization/roles', versions: ['v2'] });
const RESOURCE_TYPES = ['Organization', 'Cluster', 'Team', 'Secret'];

/** What one role allows on one type of resource. */
export interface Role {
  name: string;
  /** Undefined for a role that allows nothing. */
  resourceType: string | undefined;
  description: string | undefined;
  permissions: string[];
  /** Further roles that come with it. Only v1 has them. */
  inherits: { resourceType?: string; role: string }[];
}

const inV1 = object(() => ({
  role: z.string(),
  description: text,
  permissions: contents(z.string()),
  inherits: many(z.object({ resourceType: text, role: z.string() })),
}));

const inV2 = object(
  () => ({
    role: z.string(),
    description: text,
    permissions: contents(z.object({ resourceType: text, permissions: contents(z.string()) })),
  }),
  ({ role: name, description, permissions }): Role[] =>
    (permissions.length > 0 ? permissions : [{ resourceType: undefined, permissions: [] }]).map(
      ({ resourceType, permissions }) => ({ name, resourceType, description, permissions, inherits: [] }),
    ),
);

export class Roles extends ResourceClient {
  list(options?: CallOptions): Promise<Role[]> {
    const api = this.api(options);
    return api.inEitherVersion({ name: 'roles', best: 'v2' }, async (version) => {
      if (version === 'v2') return (await api.list(ROLES_V2.at(), inV2)).flat();
      const lists = RESOURCE_TYPES.map(async (resourceType) => {
        const roles = await api.list({ ...ROLES_V1.at(`/${resourceType}`), version }, inV1);
        return roles.map(({ role, description, ...rest }) => ({ name: role, resourceType, description, ...rest }));
      });
      return (await Promise.all(lists)).flat();
    });
  }
}
