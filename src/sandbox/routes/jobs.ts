import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { StorePath } from '../file-store.js';
import { fields, find, queryInteger, read, text, time, uuid } from '../input.js';
import { cancelRuns, planRun, summarize } from '../job-runs.js';
import type { Job } from '../records.js';
import { Refusal } from '../reply.js';
import { type Call, route } from '../router.js';
import { CURRENT_USER } from '../state.js';

const RUNTIMES = [
  { name: 'notebooks-cpu-small', description: 'A small container without a GPU' },
  { name: 'notebooks-cpu-medium', description: 'A medium container without a GPU' },
  { name: 'notebooks-gpu-t4', description: 'A container with one GPU' },
];

const createBody = fields({
  name: z.string().optional(),
  description: z.string().optional(),
  schedule: fields({
    mode: z.enum(['Once', 'Recurring']),
    startAt: time.optional(),
    executionIntervalInMinutes: z.int32().positive().optional(),
  }),
  executionConfig: fields({
    notebookPath: text,
    createSnapshot: z.boolean(),
    runtimeName: z.enum(RUNTIMES.map(({ name }) => name)).optional(),
  }),
  targetConfig: fields({
    targetID: uuid,
    targetType: z.enum(['Workspace', 'Cluster', 'VirtualWorkspace']),
    resumeTarget: z.boolean().default(false),
    databaseName: z.string().optional(),
  }).optional(),
  parameters: z
    .array(fields({ name: text, value: z.string(), type: z.enum(['string', 'integer', 'float', 'boolean']) }))
    .default([]),
});
const rangeQuery = fields({ start: queryInteger, end: queryInteger });

function findJob({ state, id }: Call): Job {
  return find(state.jobs, id, 'job');
}

function present({ parameters: _parameters, executions, ...job }: Job): object {
  return { ...job, ...summarize(executions) };
}

function create({ state, json }: Call): object {
  const { name = null, description = null, targetConfig = null, ...body } = read(createBody, json);
  const { mode, startAt, executionIntervalInMinutes = null } = body.schedule;
  const { notebookPath, createSnapshot } = body.executionConfig;
  if (mode === 'Recurring' && !executionIntervalInMinutes) {
    throw new Refusal(400, 'schedule.executionIntervalInMinutes: a recurring job needs it');
  }
  const notebook = new StorePath(notebookPath);
  if (notebook.isFolder || !state.spaces.shared.find(notebook)) {
    throw new Refusal(404, `the shared space has no notebook ${notebookPath}`);
  }
  const job: Job = {
    jobID: randomUUID(),
    name,
    description,
    enqueuedBy: CURRENT_USER.userID,
    createdAt: state.timeline.timestamp,
    terminatedAt: null,
    schedule: {
      mode,
      startAt: startAt === undefined ? null : new Date(startAt).toISOString(),
      executionIntervalInMinutes,
    },
    targetConfig,
    executionConfig: { notebookPath, createSnapshot, maxAllowedExecutionDurationInMinutes: 180 },
    parameters: body.parameters,
    executions: [],
  };
  state.jobs.set(job.jobID, job);
  planRun(state, job, Math.max(startAt ?? 0, state.timeline.now));
  return present(job);
}

function remove(call: Call): boolean {
  const job = findJob(call);
  if (job.terminatedAt) return false;
  job.terminatedAt = call.state.timeline.timestamp;
  cancelRuns(job);
  return true;
}

function executions(call: Call): object {
  const job = findJob(call);
  const { start, end } = read(rangeQuery, call.query);
  return {
    executions: job.executions.filter(({ executionNumber }) => executionNumber >= start && executionNumber <= end),
    executionsMetadata: { startExecutionNumber: start, endExecutionNumber: end },
  };
}

export const jobRoutes = [
  route('GET /v1/jobs/runtimes', () => RUNTIMES),
  route('POST /v1/jobs', create),
  route('GET /v1/jobs/{id}', (call) => present(findJob(call))),
  route('DELETE /v1/jobs/{id}', remove),
  route('GET /v1/jobs/{id}/executions', executions),
  route('GET /v1/jobs/{id}/parameters', (call) => findJob(call).parameters),
];
