import { z } from 'zod';
import { fields, find, queryInteger, read, uuid } from '../input.js';
import { type Call, route } from '../router.js';

const listQuery = fields({ limit: queryInteger.pipe(z.number().positive()).optional(), offsetID: uuid.optional() });

function list({ state, query }: Call): object {
  const { limit = state.pageSize, offsetID } = read(listQuery, query);
  const all = [...state.cloudFunctions.values()];
  const from = offsetID ? all.indexOf(find(state.cloudFunctions, offsetID, 'cloud function')) + 1 : 0;
  const cloudFunctions = all.slice(from, from + limit);
  const count = cloudFunctions.length;
  return {
    cloudFunctions,
    metadata: { count, totalCount: all.length, hasNextPage: from + count < all.length, hasPreviousPage: from > 0 },
  };
}

export const cloudFunctionRoutes = [
  route('GET /v1/cloudfunctions', list),
  route('GET /v1/cloudfunctions/{id}', ({ state, id }) => find(state.cloudFunctions, id, 'cloud function')),
];
