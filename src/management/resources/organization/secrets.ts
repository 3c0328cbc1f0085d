import { z } from 'zod';
import type { Api, CallOptions } from '../../api.js';
import { route } from '../../http/request.js';
import { findOne, type Ref, withId } from '../../lookup.js';
import { id, text, time, unwrapped } from '../../schema.js';
import { snapshot } from '../../snapshot.js';

const COLLECTION = '/v1/secrets';

const secretData = z
  .object({
    secretID: id,
    name: z.string(),
    value: text,
    createdBy: text,
    createdAt: time,
    lastUpdatedBy: text,
    lastUpdatedAt: time,
    deletedAt: time,
  })
  .transform(({ secretID, lastUpdatedBy, lastUpdatedAt, ...rest }) => ({
    id: secretID,
    ...rest,
    updatedBy: lastUpdatedBy,
    updatedAt: lastUpdatedAt,
  }));

const oneSecret = unwrapped('secret', secretData);

type SecretData = z.output<typeof secretData>;

/** Its `value` is left out when it is logged, spread or serialized. */
export interface Secret extends Readonly<SecretData> {
  update(value: string, options?: CallOptions): Promise<void>;
  delete(options?: CallOptions): Promise<void>;
}

export class Secrets {
  readonly #api: Api;

  constructor(api: Api) {
    this.#api = api;
  }

  /** Without their values. */
  async list(options?: CallOptions): Promise<Secret[]> {
    return (await this.#list(undefined, options)).map((data) => this.#bind({ ...data, value: undefined }));
  }

  async get(id: string, options?: CallOptions): Promise<Secret> {
    return this.#bind(await this.#api.with(options).read(locate(id), oneSecret));
  }

  find(ref: Ref, options?: CallOptions): Promise<Secret> {
    return findOne(ref, {
      kind: 'secret',
      get: (id) => this.get(id, options),
      list: async (name) => (await this.#list(name, options)).map((data) => this.#bind(data)),
    });
  }

  async create({ name, value }: { name: string; value: string }, options?: CallOptions): Promise<Secret> {
    const data = await this.#api.with(options).create({
      collection: COLLECTION,
      body: { name, value },
      idField: 'secretID',
      schema: oneSecret,
      expected: { name, value },
    });
    return this.#bind({ ...data, value });
  }

  async #list(name: string | undefined, options: CallOptions | undefined): Promise<SecretData[]> {
    const secrets = await this.#api.with(options).list({ path: COLLECTION, query: { name } }, secretData, 'secrets');
    return secrets.filter((secret) => !secret.deletedAt);
  }

  #bind({ value, ...data }: SecretData): Secret {
    const api = this.#api;
    return snapshot<typeof data, Omit<Secret, keyof typeof data>>(data, {
      get value() {
        return value;
      },
      update: async (newValue, options) =>
        api.with(options).send({ method: 'PATCH', ...locate(data.id), body: { value: newValue } }),
      delete: async (options) => api.with(options).send({ method: 'DELETE', ...locate(data.id) }),
    });
  }
}

function locate(id: string): { path: string; subject: string } {
  return { path: COLLECTION + route`/${id}`, subject: withId('secret', id) };
}
