import { z } from 'zod';
import type { CallOptions } from '../../api.js';
import { badReply } from '../../http/failures.js';
import { defineResource, type ItemOf, ResourceClient } from '../../resource.js';
import { contents, flag, object, optional, text, time } from '../../schema.js';

const CLOUD_FUNCTIONS = defineResource({
  kind: 'cloud function',
  path: '/cloudfunctions',
  versions: ['v1'],
  idField: 'serviceID',
  fields: () => ({
    name: z.string(),
    status: text,
    description: text,
    endpoint: text,
    createdBy: text,
    createdAt: time,
    lastUpdatedAt: time,
  }),
  convert: ({ lastUpdatedAt, ...rest }) => ({ ...rest, updatedAt: lastUpdatedAt }),
});

const page = object(() => ({
  cloudFunctions: contents(CLOUD_FUNCTIONS.schema),
  metadata: optional(z.object({ hasNextPage: flag })),
}));

export type CloudFunction = ItemOf<typeof CLOUD_FUNCTIONS>;

export class CloudFunctions extends ResourceClient {
  async list(options: CallOptions & { pageSize?: number } = {}): Promise<CloudFunction[]> {
    const api = this.api(options);
    const found = new Map<string, CloudFunction>();
    let offsetID: string | undefined;
    for (;;) {
      const read = { ...CLOUD_FUNCTIONS.at(), query: { limit: options.pageSize, offsetID } };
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
    return CLOUD_FUNCTIONS.get(this.api(options), id);
  }
}
