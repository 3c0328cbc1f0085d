import * as grammar from '../grammars/starter-clusters.js';
import { defineHandler, defineListing, type SQLHandler } from '../src/engine/index.js';
import { namesAndIds } from './completions.js';
import { createOnce } from './creation.js';
import { afterKeywords, nameParam, regionColumns, withProjectNames } from './shared.js';
import { dropStarter, starterColumns } from './starters.js';

export const starterClusterHandlers: SQLHandler[] = [
  defineListing({
    grammar: grammar.SHOW_STARTER_CLUSTER_REGIONS,
    list: (_, { management }) => management.regions.listStarterCluster(),
    columns: regionColumns,
  }),

  defineListing({
    grammar: grammar.SHOW_STARTER_CLUSTERS,
    list: ({ extended }, context) => withProjectNames(context, context.management.starterClusters.list(), extended),
    columns: starterColumns,
    extended: { Endpoint: (starter) => starter.endpoint, ProjectName: (starter) => starter.projectName },
  }),

  defineHandler({
    grammar: grammar.CREATE_STARTER_CLUSTER,
    complete: {
      'starter-cluster-region': async ({ management }) =>
        (await management.regions.listStarterCluster()).map(({ code }) => code),
    },
    params: {
      cluster_name: nameParam,
      with_database: nameParam,
      in_region: nameParam,
      using_provider: afterKeywords(nameParam),
    },
    async run(params, { management: { starterClusters } }) {
      const { cluster_name: name, with_database: databaseName, in_region: region, using_provider: provider } = params;
      await createOnce({
        ifNotExists: params.if_not_exists,
        findAll: (options) => starterClusters.findAll(name, options),
        create: () => starterClusters.create({ name, databaseName, region, provider }),
      });
    },
  }),

  dropStarter(
    grammar.DROP_STARTER_CLUSTER,
    'cluster',
    'starterClusters',
    namesAndIds('starter-cluster', (api) => api.starterClusters.list()),
  ),
];
