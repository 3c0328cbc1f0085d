import { z } from 'zod';
import * as grammar from '../grammars/secrets.js';
import {
  defineHandler,
  defineListing,
  ifExists,
  referenceParam,
  type SQLHandler,
  tabulate,
} from '../src/engine/index.js';
import * as completions from './completions.js';
import { named } from './shared.js';

export const secretHandlers: SQLHandler[] = [
  defineListing({
    grammar: grammar.SHOW_SECRETS,
    list: (_, { management }) => management.secrets.list(),
    columns: {
      Name: (secret) => secret.name,
      ID: (secret) => secret.id,
      CreatedAt: ['DATETIME', (secret) => secret.createdAt],
      LastUpdatedAt: ['DATETIME', (secret) => secret.updatedAt],
    },
    extended: { CreatedBy: (secret) => secret.createdBy, LastUpdatedBy: (secret) => secret.updatedBy },
  }),

  defineHandler({
    grammar: grammar.SHOW_SECRET,
    readOnly: true,
    returnsSecrets: true,
    complete: completions.secrets,
    params: { secret: referenceParam },
    run: async (params, { management }) =>
      tabulate([await management.secrets.find(params.secret)], {
        Name: (secret) => secret.name,
        ID: (secret) => secret.id,
        Value: (secret) => secret.value,
      }),
  }),

  defineHandler({
    grammar: grammar.CREATE_SECRET,
    params: { secret_name: z.string().regex(/^\w+$/, 'expected only letters, digits and _') },
    async run({ if_not_exists, secret_name: name, with_value: value }, { management }) {
      if (if_not_exists && named(await management.secrets.list(), name).length > 0) return;
      await management.secrets.create({ name, value });
    },
  }),

  defineHandler({
    grammar: grammar.ALTER_SECRET,
    complete: completions.secrets,
    params: { secret: referenceParam },
    async run({ secret, with_value }, { management }) {
      await (await management.secrets.find(secret)).update(with_value);
    },
  }),

  defineHandler({
    grammar: grammar.DROP_SECRET,
    deletes: true,
    complete: completions.secrets,
    params: { secret: referenceParam },
    async run({ if_exists, secret }, { management }) {
      await ifExists(if_exists, async () => (await management.secrets.find(secret)).delete());
    },
  }),
];
