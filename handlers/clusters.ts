import * as grammar from '../grammars/clusters.js';
import {
  type Context,
  type Destruction,
  defineHandler,
  defineListing,
  type FusionSQLResult,
  ifExists,
  type Reference,
  referenceParam,
  resolveCluster,
  type SQLHandler,
  tabulate,
} from '../src/engine/index.js';
import type { Cluster, CreatedCluster } from '../src/management/index.js';
import * as completions from './completions.js';
import { createOnce, keeping, waitForExisting } from './creation.js';
import { checkFirewallClauses, firewallClauses, lossOfAlter } from './firewall.js';
import { lifecycleHandlers } from './lifecycle.js';
import { namesInGroup } from './places.js';
import {
  computeClauses,
  computeColumns,
  computeSettings,
  groupChanges,
  groupClauses,
  groupSettings,
  multiplierParam,
  updateWindowOf,
} from './settings.js';
import { afterKeywords, nameParam, regionColumns, requireChange, withProjectNames } from './shared.js';

const settings = {
  ...computeClauses,
  ...groupClauses,
  using_scale_factor: afterKeywords(multiplierParam).optional(),
};

function credentials(created: CreatedCluster, { endpoint }: Cluster = created): FusionSQLResult {
  return tabulate([created], {
    Name: (cluster) => cluster.name,
    ID: (cluster) => cluster.id,
    Endpoint: () => endpoint,
    AdminPassword: (cluster) => cluster.adminPassword,
  });
}

async function projectId(context: Context, project: Reference | null): Promise<string | undefined> {
  if (project) return 'id' in project ? project.id : (await context.management.projects.find(project)).id;
  return context.workspace && (await ifExists(true, () => resolveCluster(context)))?.projectId;
}

async function lossOf(cluster: Cluster | undefined): Promise<Destruction | undefined> {
  if (!cluster) return undefined;
  if ((await cluster.siblings()).length > 0) {
    return { message: 'This terminates the cluster. Others in its group keep the databases.', evident: true };
  }
  return {
    message: `'${cluster.name}' is its group's last cluster, so this terminates the group and deletes its data.`,
  };
}

export const clusterHandlers: SQLHandler[] = [
  defineListing({
    grammar: grammar.SHOW_CLUSTER_REGIONS,
    list: (_, { management }) => management.regions.listCodes(),
    columns: regionColumns,
  }),

  defineListing({
    grammar: grammar.SHOW_CLUSTERS,
    list: ({ extended }, context) => withProjectNames(context, context.management.clusters.list(), extended),
    columns: {
      Name: (cluster) => cluster.name,
      ID: (cluster) => cluster.id,
      Region: (cluster) => cluster.regionCode,
      Size: ['SIZE', (cluster) => cluster.size],
      State: (cluster) => cluster.state,
    },
    extended: {
      Provider: (cluster) => cluster.provider,
      Endpoint: (cluster) => cluster.endpoint,
      DeploymentType: (cluster) => cluster.deploymentType ?? 'PRODUCTION',
      FirewallRanges: ['JSON', (cluster) => cluster.firewallRanges],
      ProjectName: (cluster) => cluster.projectName,
      CreatedAt: ['DATETIME', (cluster) => cluster.createdAt],
      TerminatedAt: ['DATETIME', (cluster) => cluster.terminatedAt],
      ...computeColumns,
      ExpiresAt: ['DATETIME', (cluster) => cluster.expiresAt],
      UpdateWindow: updateWindowOf,
      GroupID: (cluster) => cluster.groupId,
    },
    names: (cluster) => namesInGroup(cluster),
  }),

  defineHandler({
    grammar: grammar.CREATE_CLUSTER,
    returnsSecrets: true,
    complete: {
      ...completions.projects,
      ...completions.sizes,
      'cluster-region': async ({ management }) => (await management.regions.listCodes()).map(({ code }) => code),
    },
    params: {
      ...settings,
      cluster_name: nameParam,
      in_region: nameParam,
      using_provider: afterKeywords(nameParam).optional(),
      in_project: referenceParam.nullable(),
    },
    async run(params, context) {
      const { clusters } = context.management;
      const { created, existing } = await createOnce({
        ifNotExists: params.if_not_exists,
        findAll: (options) => clusters.findAll(params.cluster_name, options),
        async create() {
          const creating = clusters.create({
            name: params.cluster_name,
            region: params.in_region,
            provider: params.using_provider,
            projectId: await projectId(context, params.in_project),
            scaleFactor: params.using_scale_factor,
            ...computeSettings(params),
            ...groupSettings(params),
          });
          return keeping(context, creating, credentials);
        },
      });
      if (params.wait_on_active) await waitForExisting(existing, groupSettings(params));
      return created && credentials(created, params.wait_on_active ? await created.waitUntilActive() : created);
    },
  }),

  defineHandler({
    grammar: grammar.ALTER_CLUSTER,
    complete: { ...completions.clusters, ...completions.sizes },
    params: { ...settings, cluster: referenceParam, ...firewallClauses },
    refine: checkFirewallClauses,
    destroys: (params, context) => lossOfAlter(params, () => resolveCluster(context, params.cluster)),
    async run(params, context) {
      const scaleFactor = params.using_scale_factor;
      const changes = requireChange({ ...computeSettings(params), scaleFactor, ...groupChanges(params) });
      const cluster = await resolveCluster(context, params.cluster);
      await cluster.update(changes);
      if (params.wait_on_active) await cluster.waitUntilActive();
    },
  }),

  ...lifecycleHandlers({
    noun: 'cluster',
    complete: completions.clusters,
    grammars: {
      suspend: grammar.SUSPEND_CLUSTER,
      resume: grammar.RESUME_CLUSTER,
      drop: grammar.DROP_CLUSTER,
      use: grammar.USE_CLUSTER,
    },
    find: ({ target }, context) => resolveCluster(context, target),
    destroys: async (find) => lossOf(await find()),
  }),
];
