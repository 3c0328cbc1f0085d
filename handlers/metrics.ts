import * as grammar from '../grammars/metrics.js';
import { defineListing, referenceParam, resolveCluster, type SQLHandler } from '../src/engine/index.js';
import { prefetch } from '../src/management/index.js';
import * as completions from './completions.js';

const NON_FINITE = new Map([
  [Number.NaN, 'NaN'],
  [Number.POSITIVE_INFINITY, '+Inf'],
  [Number.NEGATIVE_INFINITY, '-Inf'],
]);

export const metricHandlers: SQLHandler[] = [
  defineListing({
    grammar: grammar.SHOW_CLUSTER_METRICS,
    complete: completions.clusters,
    params: { for_cluster: referenceParam.nullable() },
    async list({ for_cluster }, context) {
      const { organization, metrics } = context.management;
      const current = prefetch(organization.get());
      const { id } = await resolveCluster(context, for_cluster);
      return metrics.ofCluster(id, { organizationId: (await current).id });
    },
    columns: {
      Name: (sample) => sample.name,
      Labels: ['JSON', (sample) => sample.labels],
      Value: ['DOUBLE', ({ value }) => (Number.isFinite(value) ? value : null)],
      NonFinite: ({ value }) => NON_FINITE.get(value),
      Time: ['DATETIME', (sample) => sample.time],
    },
    extended: { Type: (sample) => sample.type, Unit: (sample) => sample.unit, Help: (sample) => sample.help },
  }),
];
