import * as grammar from '../grammars/models.js';
import { defineHandler, defineListing, type ListingColumns, type SQLHandler, tabulate } from '../src/engine/index.js';
import { nameParam } from './shared.js';

const params = { model_name: nameParam };

const STATUS_COLUMNS: ListingColumns<string> = {
  Status: (status) => status,
  Message: (status) => `Model is ${status}`,
};

export const modelHandlers: SQLHandler[] = [
  defineListing({
    grammar: grammar.SHOW_MODELS,
    list: (_, { management }) => management.models.list(),
    columns: { 'Model Name': (model) => model.name, Status: (model) => model.status },
  }),

  defineHandler({
    grammar: grammar.START_MODEL,
    params,
    async run({ model_name }, { management }) {
      const model = await management.models.get(model_name);
      return tabulate([await model.start()], STATUS_COLUMNS);
    },
  }),

  defineHandler({
    grammar: grammar.STOP_MODEL,
    params,
    async run({ model_name }, { management }) {
      const model = await management.models.get(model_name);
      return tabulate([await model.stop()], STATUS_COLUMNS);
    },
  }),

  defineHandler({
    grammar: grammar.DROP_MODEL,
    deletes: true,
    params,
    async run({ model_name }, { management }) {
      const model = await management.models.get(model_name);
      return tabulate([await model.delete()], { 'Model Name': () => model.name, ...STATUS_COLUMNS });
    },
  }),
];
