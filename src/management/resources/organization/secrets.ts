import { z } from 'zod';
import type { CallOptions } from '../../api.js';
import { findOne, type Ref } from '../../lookup.js';
import { defineResource, type ItemOf, ResourceClient } from '../../resource.js';
import { text, time, unwrapped } from '../../schema.js';
import { snapshot } from '../../snapshot.js';

export const SECRETS = defineResource({
  kind: 'secret',
  path: '/secrets',
  versions: ['v1', 'v2'],
  idField: 'secretID',
  fields: () => ({
    name: z.string(),
    value: text,
    createdBy: text,
    createdAt: time,
    lastUpdatedBy: text,
    lastUpdatedAt: time,
    deletedAt: time,
  }),
  convert: ({ lastUpdatedBy, lastUpdatedAt, ...rest }) => ({
    ...rest,
    updatedBy: lastUpdatedBy,
    updatedAt: lastUpdatedAt,
  }),
});

const oneSecret = z.lazy(() => unwrapped('secret', SECRETS.schema));

type SecretData = ItemOf<typeof SECRETS>;

/** Its `value` is left out when it is logged, spread or serialized. */
export interface Secret extends Readonly<SecretData> {
  update(value: string, options?: CallOptions): Promise<void>;
  delete(options?: CallOptions): Promise<void>;
}

export class Secrets extends ResourceClient {
  /** Without their values. */
  async list(options?: CallOptions): Promise<Secret[]> {
    return (await this.#list(undefined, options)).map((data) => this.#bind({ ...data, value: undefined }));
  }

  async get(id: string, options?: CallOptions): Promise<Secret> {
    return this.#bind(await this.api(options).read(SECRETS.one(id), oneSecret));
  }

  find(ref: Ref, options?: CallOptions): Promise<Secret> {
    return findOne(ref, {
      kind: SECRETS.kind,
      get: (id) => this.get(id, options),
      list: async (name) => (await this.#list(name, options)).map((data) => this.#bind(data)),
    });
  }

  async create({ name, value }: { name: string; value: string }, options?: CallOptions): Promise<Secret> {
    const data = await SECRETS.create(this.api(options), { body: { name, value } }, oneSecret);
    return this.#bind({ ...data, value });
  }

  async #list(name: string | undefined, options: CallOptions | undefined): Promise<SecretData[]> {
    const secrets = await this.api(options).list({ ...SECRETS.at(), query: { name } }, SECRETS.schema, 'secrets');
    return secrets.filter((secret) => !secret.deletedAt);
  }

  #bind({ value, ...data }: SecretData): Secret {
    return snapshot<typeof data, Omit<Secret, keyof typeof data>>(data, {
      get value() {
        return value;
      },
      update: async (newValue, options) => SECRETS.update(this.api(options), data.id, { value: newValue }),
      delete: async (options) => SECRETS.delete(this.api(options), data.id),
    });
  }
}
