import { z } from 'zod';
import { fields, read, time } from '../input.js';
import { Refusal } from '../reply.js';
import { type Call, inBothVersions } from '../router.js';
import { CURRENT_USER, type State } from '../state.js';
import { goTime } from '../timeline.js';

const HOUR_MS = 3_600_000;
const MAX_PERIODS = 10_000;
const SPELLINGS = {
  typescript: { rows: 'Usage', owner: 'ownerID', resource: 'resourceID', type: 'resourceType' },
  go: { rows: 'usage', owner: 'ownerId', resource: 'resourceId', type: 'resourceType' },
  python: { rows: 'Usage', owner: 'ownerId', resource: 'resourceId', type: 'resource_type' },
  v2: { rows: 'usage', owner: 'ownerID', resource: 'resourceID', type: 'resourceType' },
};

const unit = z.enum(['hour', 'day', 'month']);
const usageQuery = fields({
  startTime: time,
  endTime: time,
  metric: z
    .string()
    .regex(/^(ComputeCredit|StorageAvgByte)$/i, 'must be ComputeCredit or StorageAvgByte')
    .optional(),
  aggregateBy: unit.optional(),
  aggregate_by: unit.default('hour'),
});

interface Consumer {
  id: string;
  name: string;
  type: string;
  owner?: string;
  use(hours: number): number;
}

/** The figures are synthetic: every deployment of today is billed at a flat rate over any range. */
const METRICS = [
  {
    metric: 'ComputeCredit',
    description: 'Compute credits used',
    consumers: (state: State): Consumer[] =>
      [...state.workspaces.values()]
        .filter((workspace) => workspace.state === 'ACTIVE')
        .map(({ workspaceID: id, name, size }) => {
          const use = (hours: number): number => hours * creditsPerHour(size);
          return { id, name, type: 'Workspace', owner: CURRENT_USER.userID, use };
        }),
  },
  {
    metric: 'StorageAvgByte',
    description: 'Average bytes stored',
    consumers: (state: State): Consumer[] =>
      [...state.groups.values()]
        .filter((group) => !group.terminatedAt)
        .map(({ workspaceGroupID: id, name }) => ({ id, name, type: 'WorkspaceGroup', use: () => 2 ** 30 })),
  },
];

function creditsPerHour(size: string): number {
  return size === 'S-00' ? 0.25 : Number(size.slice(2)) || 0.5;
}

function nextBoundary(moment: number, by: z.output<typeof unit>): number {
  const date = new Date(moment);
  if (by === 'month') return Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + 1);
  const length = by === 'day' ? 24 * HOUR_MS : HOUR_MS;
  return (Math.floor(moment / length) + 1) * length;
}

function periodsOf(start: number, end: number, by: z.output<typeof unit>): [from: number, to: number][] {
  if (end < start) throw new Refusal(400, 'endTime: must not be before startTime');
  const periods: [number, number][] = [];
  for (let from = start; from < end; from = nextBoundary(from, by)) {
    if (periods.length === MAX_PERIODS) throw new Refusal(400, `the range holds more than ${MAX_PERIODS} ${by}s`);
    periods.push([from, Math.min(nextBoundary(from, by), end)]);
  }
  return periods;
}

function usage({ state, query, version, strict }: Call): object {
  const asked = read(usageQuery, query);
  const periods = periodsOf(asked.startTime, asked.endTime, asked.aggregateBy ?? asked.aggregate_by);
  const spelling = version === 'v2' ? version : (state.settings.billingSpelling ?? 'typescript');
  const timeOf = (moment: number): string => (strict ? goTime(moment) : new Date(moment).toISOString());
  const keys = SPELLINGS[spelling];
  const rowsOf = (consumer: Consumer): object[] =>
    periods.map(([from, to]) => ({
      startTime: timeOf(from),
      endTime: timeOf(to),
      [keys.owner]: consumer.owner,
      [keys.resource]: consumer.id,
      resourceName: consumer.name,
      [keys.type]: consumer.type,
      value: String(consumer.use((to - from) / HOUR_MS)),
    }));

  const wanted = METRICS.filter(({ metric }) => metric.toLowerCase() === (asked.metric ?? metric).toLowerCase());
  return {
    billingUsage: wanted.map(({ metric, description, consumers }) => ({
      ...(spelling === 'go' ? { metric: metric.replace('ComputeCredit', 'compute-hour') } : { metric, description }),
      [keys.rows]: consumers(state).flatMap(rowsOf),
    })),
  };
}

export const billingRoutes = inBothVersions('/billing/usage', { GET: usage });
