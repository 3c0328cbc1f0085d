import { z } from 'zod';
import type { Api, CallOptions } from '../../api.js';
import { contents, many, text } from '../../schema.js';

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

const inV1 = z.object({
  role: z.string(),
  description: text,
  permissions: contents(z.string()),
  inherits: many(z.object({ resourceType: text, role: z.string() })),
});

const inV2 = z
  .object({
    role: z.string(),
    description: text,
    permissions: contents(z.object({ resourceType: text, permissions: contents(z.string()) })),
  })
  .transform(({ role: name, description, permissions }): Role[] =>
    (permissions.length > 0 ? permissions : [{ resourceType: undefined, permissions: [] }]).map(
      ({ resourceType, permissions }) => ({ name, resourceType, description, permissions, inherits: [] }),
    ),
  );

export class Roles {
  readonly #api: Api;

  constructor(api: Api) {
    this.#api = api;
  }

  list(options?: CallOptions): Promise<Role[]> {
    const api = this.#api.with(options);
    return api.inEitherVersion({ name: 'roles', best: 'v2' }, async (version) => {
      if (version === 'v2') return (await api.list({ path: '/v2/authorization/roles' }, inV2)).flat();
      const lists = RESOURCE_TYPES.map(async (resourceType) => {
        const roles = await api.list({ path: `/v1/roles/${resourceType}`, version }, inV1);
        return roles.map(({ role, description, ...rest }) => ({ name: role, resourceType, description, ...rest }));
      });
      return (await Promise.all(lists)).flat();
    });
  }
}
