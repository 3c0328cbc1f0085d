import { z } from 'zod';
import { defineResource, type ItemOf } from '../../resource.js';
import { contents, entity, flag, id, number, object, optional, text, time } from '../../schema.js';

const target = object(
  () => ({ targetID: text, targetType: text, databaseName: text, resumeTarget: flag }),
  (json) => ({
    id: json.targetID,
    type: json.targetType,
    databaseName: json.databaseName,
    resume: json.resumeTarget ?? false,
  }),
);

const statistic = object(() => ({
  status: z.string(),
  count: number,
  avgDurationInSeconds: number,
  maxDurationInSeconds: number,
}));

export const JOBS = defineResource({
  kind: 'job',
  path: '/jobs',
  versions: ['v1', 'v2'],
  // Jobs cannot be listed.
  probe: '/runtimes',
  idField: 'jobID',
  fields: () => ({
    name: text,
    description: text,
    enqueuedBy: text,
    createdAt: time,
    terminatedAt: time,
    completedExecutionsCount: number,
    schedule: z.object({ mode: z.string(), startAt: time, executionIntervalInMinutes: number }),
    executionConfig: z.object({
      notebookPath: z.string(),
      createSnapshot: flag,
      maxAllowedExecutionDurationInMinutes: number,
    }),
    targetConfig: optional(target),
    jobMetadata: contents(statistic),
  }),
  convert: ({ completedExecutionsCount, schedule, executionConfig, targetConfig, jobMetadata, ...rest }) => ({
    ...rest,
    notebookPath: executionConfig.notebookPath,
    createSnapshot: executionConfig.createSnapshot ?? false,
    maxDurationMinutes: executionConfig.maxAllowedExecutionDurationInMinutes,
    mode: schedule.mode,
    startAt: schedule.startAt,
    intervalMinutes: schedule.executionIntervalInMinutes,
    target: targetConfig,
    completedExecutions: completedExecutionsCount ?? 0,
    statistics: jobMetadata,
  }),
});

export const jobExecution = entity(
  'executionID',
  () => ({
    executionNumber: z.number(),
    jobID: id,
    status: z.string(),
    scheduledStartTime: time,
    startedAt: time,
    finishedAt: time,
    snapshotNotebookPath: text,
  }),
  ({ id, executionNumber, jobID, scheduledStartTime, ...rest }) => ({
    id,
    number: executionNumber,
    jobId: jobID,
    scheduledAt: scheduledStartTime,
    ...rest,
  }),
);

export const jobParameter = object(() => ({ name: z.string(), value: z.string(), type: z.string() }));
export const jobRuntime = object(() => ({ name: z.string(), description: text }));

export type JobData = ItemOf<typeof JOBS>;
export type JobExecution = z.output<typeof jobExecution>;
export type JobRuntime = z.output<typeof jobRuntime>;
/** The type is `string`, `integer`, `float` or `boolean`. */
export type JobParameter = z.output<typeof jobParameter>;
