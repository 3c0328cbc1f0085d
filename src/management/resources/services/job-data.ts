import { z } from 'zod';
import { contents, flag, id, number, optional, text, time } from '../../schema.js';

const target = z
  .object({ targetID: text, targetType: text, databaseName: text, resumeTarget: flag })
  .transform((json) => ({
    id: json.targetID,
    type: json.targetType,
    databaseName: json.databaseName,
    resume: json.resumeTarget ?? false,
  }));

const statistic = z.object({
  status: z.string(),
  count: number,
  avgDurationInSeconds: number,
  maxDurationInSeconds: number,
});

export const jobData = z
  .object({
    jobID: id,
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
  })
  .transform(({ jobID, completedExecutionsCount, schedule, executionConfig, targetConfig, jobMetadata, ...rest }) => ({
    id: jobID,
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
  }));

export const jobExecution = z
  .object({
    executionID: id,
    executionNumber: z.number(),
    jobID: id,
    status: z.string(),
    scheduledStartTime: time,
    startedAt: time,
    finishedAt: time,
    snapshotNotebookPath: text,
  })
  .transform(({ executionID, executionNumber, jobID, scheduledStartTime, ...rest }) => ({
    id: executionID,
    number: executionNumber,
    jobId: jobID,
    scheduledAt: scheduledStartTime,
    ...rest,
  }));

export const jobParameter = z.object({ name: z.string(), value: z.string(), type: z.string() });
export const jobRuntime = z.object({ name: z.string(), description: text });

export type JobData = z.output<typeof jobData>;
export type JobExecution = z.output<typeof jobExecution>;
export type JobRuntime = z.output<typeof jobRuntime>;
/** The type is `string`, `integer`, `float` or `boolean`. */
export type JobParameter = z.output<typeof jobParameter>;
