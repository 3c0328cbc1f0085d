import { z } from 'zod';
import type { CallOptions } from '../../api.js';
import { defineResource, type ItemOf, ResourceClient } from '../../resource.js';
import { many, text } from '../../schema.js';

export const ORGANIZATIONS = defineResource({
  kind: 'organization',
  path: '/organizations',
  versions: ['v1', 'v2'],
  idField: 'orgID',
  fields: () => ({ name: text, firewallRanges: many(z.string()) }),
});

export type Organization = ItemOf<typeof ORGANIZATIONS>;

export class CurrentOrganization extends ResourceClient {
  get(options?: CallOptions): Promise<Organization> {
    return this.api(options).read(ORGANIZATIONS.at('/current'), ORGANIZATIONS.schema);
  }
}
