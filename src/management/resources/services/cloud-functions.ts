import { z } from 'zod';
import type { Api, CallOptions } from '../../api.js';
import { badReply } from '../../http/failures.js';
import { route } from '../../http/request.js';
import { withId } from '../../lookup.js';
import { contents, flag, id, optional, text, time } from '../../schema.js';

const COLLECTION = '/v1/cloudfunctions';

const cloudFunction = z
  .object({
    serviceID: id,
    name: z.string(),
    status: text,
    description: text,
    endpoint: text,
    createdBy: text,
    createdAt: time,
    lastUpdatedAt: time,
  })
  .transform(({ serviceID, lastUpdatedAt, ...rest }) => ({ id: serviceID, ...rest, updatedAt: lastUpdatedAt }));

const page = z.object({ cloudFunctions: contents(cloudFunction), metadata: optional(z.object({ hasNextPage: flag })) });

export type CloudFunction = z.output<typeof cloudFunction>;

export class CloudFunctions {
  readonly #api: Api;

  constructor(api: Api) {
    this.#api = api;
  }

  async list(options: CallOptions & { pageSize?: number } = {}): Promise<CloudFunction[]> {
    const api = this.#api.with(options);
    const found = new Map<string, CloudFunction>();
    let offsetID: string | undefined;
    for (;;) {
      const read = { path: COLLECTION, query: { limit: options.pageSize, offsetID } };
      const { cloudFunctions, metadata } = await api.read(read, page);
      const countBefore = found.size;
      for (const item of cloudFunctions) found.set(item.id, item);
      if (!metadata?.hasNextPage) return [...found.values()];
      if (found.size === countBefore)
        throw badReply({ method: 'GET', ...read }, 'promises more pages but adds nothing');
      offsetID = cloudFunctions.at(-1)?.id;
    }
  }

  async get(id: string, options?: CallOptions): Promise<CloudFunction> {
    const read = { path: COLLECTION + route`/${id}`, subject: withId('cloud function', id) };
    return this.#api.with(options).read(read, cloudFunction);
  }
}
