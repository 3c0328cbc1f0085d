import { z } from 'zod';
import type { Api, CallOptions } from '../../api.js';
import { contents, formatTime, optional, text, time } from '../../schema.js';

const amount = z
  .union([z.number(), z.string()])
  .transform((value) => (value === '' ? undefined : Number(value)))
  .pipe(z.number().optional());

// The vendor's own clients disagree on how these fields are spelt.
const row = z
  .object({
    startTime: time,
    endTime: time,
    ownerId: text,
    ownerID: text,
    resourceId: text,
    resourceID: text,
    resourceName: text,
    resourceType: text,
    resource_type: text,
    value: optional(amount),
  })
  .transform((json) => ({
    start: json.startTime,
    end: json.endTime,
    ownerId: json.ownerId ?? json.ownerID,
    resourceId: json.resourceId ?? json.resourceID,
    resourceName: json.resourceName,
    resourceType: json.resourceType ?? json.resource_type,
    value: json.value,
  }));

const report = z
  .object({
    billingUsage: contents(z.object({ metric: text, description: text, usage: contents(row), Usage: contents(row) })),
  })
  .transform(({ billingUsage }) =>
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

export class Billing {
  readonly #api: Api;

  constructor(api: Api) {
    this.#api = api;
  }

  async usage(options: UsageQuery): Promise<Usage[]> {
    const { start, end, metric, aggregateBy } = options;
    const query = { startTime: formatTime(start, 'start'), endTime: formatTime(end, 'end'), metric, aggregateBy };
    return this.#api.with(options).read({ path: '/v1/billing/usage', query }, report);
  }
}
