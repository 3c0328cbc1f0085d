import { z } from 'zod';
import * as grammar from '../grammars/starter-workspaces.js';
import {
  defineHandler,
  defineListing,
  type FusionSQLResult,
  ifExists,
  referenceParam,
  type SQLHandler,
  tabulate,
} from '../src/fusion/index.js';
import { named, nameParam } from './shared.js';

function starterIds(starters: { id: string }[]): FusionSQLResult {
  return tabulate(starters, { ID: (starter) => starter.id });
}

export const starterWorkspaceHandlers: SQLHandler[] = [
  defineListing({
    grammar: grammar.SHOW_STARTER_WORKSPACES,
    list: (_, { management }) => management.starterWorkspaces.list(),
    columns: {
      Name: (starter) => starter.name,
      ID: (starter) => starter.id,
      DatabaseName: (starter) => starter.databaseName,
    },
    extended: {
      Endpoint: (starter) => starter.endpoint,
      Port: ['INTEGER', (starter) => starter.port],
      WebSocketPort: ['INTEGER', (starter) => starter.websocketPort],
      ProjectID: (starter) => starter.projectId,
    },
  }),

  defineHandler({
    grammar: grammar.CREATE_STARTER_WORKSPACE,
    params: z.object({
      if_not_exists: z.boolean(),
      starter_name: nameParam,
      in_region: nameParam,
      with_database: nameParam,
      in_project: referenceParam.nullable(),
    }),
    async run(params, { management: { starterWorkspaces, projects } }) {
      const existing = params.if_not_exists ? named(await starterWorkspaces.list(), params.starter_name) : [];
      if (existing.length > 0) return starterIds(existing);
      const project = params.in_project && (await projects.find(params.in_project));
      const starter = await starterWorkspaces.create({
        name: params.starter_name,
        databaseName: params.with_database,
        region: params.in_region,
        projectId: project?.id,
      });
      return starterIds([starter]);
    },
  }),

  defineHandler({
    grammar: grammar.DROP_STARTER_WORKSPACE,
    params: z.object({ if_exists: z.boolean(), starter: referenceParam }),
    destroys: () => ({ message: 'This terminates the starter workspace and deletes its database.', evident: true }),
    async run({ if_exists, starter }, { management }) {
      await ifExists(if_exists, async () => (await management.starterWorkspaces.find(starter)).delete());
    },
  }),
];
