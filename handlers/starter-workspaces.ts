import * as grammar from '../grammars/starter-workspaces.js';
import { defineHandler, defineListing, referenceParam, type SQLHandler } from '../src/engine/index.js';
import * as completions from './completions.js';
import { createOnce } from './creation.js';
import { nameParam } from './shared.js';
import { dropStarter, starterColumns } from './starters.js';
import { idRows } from './unique-names.js';

export const starterWorkspaceHandlers: SQLHandler[] = [
  defineListing({
    grammar: grammar.SHOW_STARTER_WORKSPACES,
    list: (_, { management }) => management.starterWorkspaces.list(),
    columns: starterColumns,
    extended: {
      Endpoint: (starter) => starter.endpoint,
      Port: ['INTEGER', (starter) => starter.port],
      WebSocketPort: ['INTEGER', (starter) => starter.websocketPort],
      ProjectID: (starter) => starter.projectId,
    },
  }),

  defineHandler({
    grammar: grammar.CREATE_STARTER_WORKSPACE,
    complete: completions.projects,
    params: {
      starter_name: nameParam,
      in_region: nameParam,
      with_database: nameParam,
      in_project: referenceParam.nullable(),
    },
    async run(params, { management: { starterWorkspaces, projects } }) {
      const { starter_name: name, with_database: databaseName, in_region: region } = params;
      const { created, existing } = await createOnce({
        ifNotExists: params.if_not_exists,
        findAll: (options) => starterWorkspaces.findAll(name, options),
        async create() {
          const project = params.in_project && (await projects.find(params.in_project));
          return starterWorkspaces.create({ name, databaseName, region, projectId: project?.id });
        },
      });
      return idRows(created ? [created] : existing);
    },
  }),

  dropStarter(grammar.DROP_STARTER_WORKSPACE, 'starter', 'starterWorkspaces', completions.starters),
];
