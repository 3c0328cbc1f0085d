import { z } from 'zod';
import type { CallOptions } from '../../api.js';
import { ResourceClient, Routes } from '../../resource.js';
import { contents, formatTime, object, optional, text, time } from '../../schema.js';

const BILLING = new Routes({ kind: 'usage', path: '/billing', versions: ['v1', 'v2'] });

const toAmount = (value: number | string): number | undefined => (value === '' ? undefined : Number(value));

// The vendor's own clients disagree on how these fields are spelt.
const row = object(
  () => ({
    startTime: time,
    endTime: time,
    ownerId: text,
    ownerID: text,
    resourceId: text,
    resourceID: text,
    resourceName: text,
    resourceType: text,
    resource_type: text,
    value: optional(z.union([z.number(), z.string()]).transform(toAmount).pipe(z.number().optional())),
  }),
  (json) => ({
    start: json.startTime,
    end: json.endTime,
    ownerId: json.ownerId ?? json.ownerID,
    resourceId: json.resourceId ?? json.resourceID,
    resourceName: json.resourceName,
    resourceType: json.resourceType ?? json.resource_type,
    value: json.value,
  }),
);

const report = object(
  () => ({
    billingUsage: contents(z.object({ metric: text, description: text, usage: contents(row), Usage: contents(row) })),
  }),
  ({ billingUsage }) =>
    billingUsage.flatMap(({ metric, description, usage, Usage }) =>
      (usage.length > 0 ? usage : Usage).map((item) => ({ metric, description, ...item })),
    ),
);

export type Usage = z.output<typeof report>[number];

export interface UsageQuery extends CallOptions {
  start: Date;
  end: Date;
  /** Default: both. */
  metric?: 'ComputeCredit' | 'StorageAvgByte';
  /** Default: `hour`. */
  aggregateBy?: 'hour' | 'day' | 'month';
}

export class Billing extends ResourceClient {
  async usage(options: UsageQuery): Promise<Usage[]> {
    const { start, end, metric, aggregateBy } = options;
    const query = { startTime: formatTime(start, 'start'), endTime: formatTime(end, 'end'), metric, aggregateBy };
    return this.api(options).read({ ...BILLING.at('/usage'), query }, report);
  }
}
