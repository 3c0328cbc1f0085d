import { z } from 'zod';
import type { Api, CallOptions } from '../../api.js';
import { id, many, text } from '../../schema.js';

const organization = z
  .object({ orgID: id, name: text, firewallRanges: many(z.string()) })
  .transform(({ orgID, ...rest }) => ({ id: orgID, ...rest }));

export type Organization = z.output<typeof organization>;

export class CurrentOrganization {
  readonly #api: Api;

  constructor(api: Api) {
    this.#api = api;
  }

  get(options?: CallOptions): Promise<Organization> {
    return this.#api.with(options).read({ path: '/v1/organizations/current' }, organization);
  }
}
