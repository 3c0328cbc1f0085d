import * as grammar from '../grammars/exports.js';
import {
  type Context,
  defineHandler,
  defineListing,
  durationParam,
  type FusionSQLResult,
  type ListingColumns,
  type SQLHandler,
  tabulate,
} from '../src/engine/index.js';
import type { ExportOptions, ExportSettings, ExportStatus } from '../src/management/index.js';
import { destinationParams, exportIdParams, exportParams } from './export-params.js';
import type { Output } from './shared.js';

const STATUS_COLUMNS = {
  ExportID: ({ id }) => id,
  Status: ({ status }) => status,
  Message: ({ message }) => message,
} satisfies ListingColumns<ExportStatus>;

export const exportHandlers: SQLHandler[] = [
  defineHandler({
    grammar: grammar.CREATE_CLUSTER_IDENTITY,
    hidden: true,
    params: destinationParams,
    async run({ catalog, link: storage }, context) {
      const identity = await context.management.exports.createIdentity({ catalog, storage }, owner(context));
      return tabulate([identity], { Identity: (value) => value });
    },
  }),

  defineHandler({
    grammar: grammar.START_EXPORT,
    hidden: true,
    params: exportParams,
    run: (params, context) => start(params, context),
  }),

  defineHandler({
    grammar: grammar.START_INCREMENTAL_EXPORT,
    hidden: true,
    params: { ...exportParams, refresh_interval: durationParam.optional() },
    run: (params, context) =>
      start(params, context, { incremental: true, refreshIntervalSeconds: params.refresh_interval }),
  }),

  defineHandler({
    grammar: grammar.SHOW_EXPORT,
    hidden: true,
    readOnly: true,
    params: exportIdParams,
    run: ({ export_id }, context) => statusOf(export_id, context),
  }),

  defineListing({
    grammar: grammar.SHOW_EXPORTS,
    hidden: true,
    list: ({ for_scope }, context) =>
      context.management.exports.list({ scope: for_scope ?? undefined, ...owner(context) }),
    columns: STATUS_COLUMNS,
  }),

  defineHandler({
    grammar: grammar.SUSPEND_EXPORT,
    hidden: true,
    params: exportIdParams,
    async run({ export_id }, context) {
      await context.management.exports.suspend(export_id, owner(context));
      return statusOf(export_id, context);
    },
  }),

  defineHandler({
    grammar: grammar.RESUME_EXPORT,
    hidden: true,
    params: exportIdParams,
    async run({ export_id }, context) {
      await context.management.exports.resume(export_id, owner(context));
      return statusOf(export_id, context);
    },
  }),

  defineHandler({
    grammar: grammar.DROP_EXPORT,
    hidden: true,
    deletes: true,
    params: exportIdParams,
    run: ({ export_id }, context) => context.management.exports.delete(export_id, owner(context)),
  }),
];

/** Without a current workspace or cluster the client takes the environment's. */
function owner({ workspace }: Context): ExportOptions {
  return { groupId: workspace?.groupId, clusterId: workspace?.id };
}

async function statusOf(id: string, context: Context): Promise<FusionSQLResult> {
  return tabulate([await context.management.exports.get(id, owner(context))], STATUS_COLUMNS);
}

async function start(
  params: Output<typeof exportParams>,
  context: Context,
  refresh?: Pick<ExportSettings, 'incremental' | 'refreshIntervalSeconds'>,
): Promise<FusionSQLResult> {
  const { catalog, link: storage, partition_by: partitionBy, sort_by: orderBy, properties } = params;
  const [database, table] = params.from_table;
  if ([...partitionBy, ...orderBy].some(({ argument }) => argument !== undefined)) {
    context.warn('The service may ignore the number in BUCKET or TRUNCATE. Check the layout of the exported table.');
  }
  const settings = { database, table, catalog, storage, partitionBy, orderBy, properties, ...refresh };
  return tabulate([await context.management.exports.start(settings, owner(context))], { ExportID: (id) => id });
}
