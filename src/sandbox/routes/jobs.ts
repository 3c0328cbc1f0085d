import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { StorePath } from '../file-store.js';
import { bodyOf, fields, find, queryInteger, read, text, time, uuid } from '../input.js';
import { cancelRuns, planRun, summarize } from '../job-runs.js';
import type { Job } from '../records.js';
import { Refusal } from '../reply.js';
import { type Call, inBothVersions } from '../router.js';
import { CURRENT_USER } from '../state.js';

const RUNTIMES = [
  { name: 'notebooks-cpu-small', description: 'A small container without a GPU' },
  { name: 'notebooks-cpu-medium', description: 'A medium container without a GPU' },
  { name: 'notebooks-gpu-t4', description: 'A container with one GPU' },
];

const jobFields = {
  name: z.string().optional(),
  description: z.string().optional(),
  schedule: fields({
    mode: z.enum(['Once', 'Recurring']),
    startAt: time.optional(),
    executionIntervalInMinutes: z.int32().positive().optional(),
    cronSpec: text.max(200).optional(),
  }),
  executionConfig: fields({
    notebookPath: text,
    createSnapshot: z.boolean(),
    runtimeName: z.enum(RUNTIMES.map(({ name }) => name)).optional(),
  }),
  parameters: z
    .array(fields({ name: text, value: z.string(), type: z.enum(['string', 'integer', 'float', 'boolean']) }))
    .default([]),
};
const targetFields = { targetID: uuid, resumeTarget: z.boolean().default(false), databaseName: z.string().optional() };
/** Jobs are kept in v1's words, where `Cluster` is a self-managed cluster. */
const targetTypes = {
  v1: z.enum(['Workspace', 'Cluster', 'VirtualWorkspace']),
  v2: z
    .enum(['Cluster', 'VirtualCluster'])
    .transform((type) => (type === 'Cluster' ? 'Workspace' : 'VirtualWorkspace')),
};
const createBodies = {
  v1: fields({ ...jobFields, targetConfig: fields({ ...targetFields, targetType: targetTypes.v1 }).optional() }),
  v2: fields({ ...jobFields, targetConfig: fields({ ...targetFields, targetType: targetTypes.v2 }).optional() }),
};
const rangeQuery = fields({ start: queryInteger, end: queryInteger });

function findJob({ state, id }: Call): Job {
  return find(state.jobs, id, 'job');
}

function present({ version }: Call, { parameters: _parameters, executions, ...job }: Job): object {
  if (version === 'v2' && job.targetConfig) {
    const targetType = job.targetConfig.targetType === 'VirtualWorkspace' ? 'VirtualCluster' : 'Cluster';
    job.targetConfig = { ...job.targetConfig, targetType };
  }
  return { ...job, ...summarize(executions) };
}

function create(call: Call): object {
  const { state } = call;
  const { name = null, description = null, targetConfig = null, ...body } = bodyOf(call, createBodies[call.version]);
  const { mode, startAt, executionIntervalInMinutes = null } = body.schedule;
  const { notebookPath, createSnapshot } = body.executionConfig;
  const cronSpec = mode === 'Recurring' && !executionIntervalInMinutes ? body.schedule.cronSpec : undefined;
  if (mode === 'Recurring' && !executionIntervalInMinutes && !cronSpec) {
    throw new Refusal(400, 'schedule.executionIntervalInMinutes: a recurring job needs it, or a cronSpec');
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
      ...(cronSpec && { cronSpec, cronTz: 'UTC' }),
    },
    targetConfig,
    executionConfig: { notebookPath, createSnapshot, maxAllowedExecutionDurationInMinutes: 180 },
    parameters: body.parameters,
    executions: [],
  };
  planRun(state, job, Math.max(startAt ?? 0, state.timeline.now));
  state.jobs.set(job.jobID, job);
  return present(call, job);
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

export const jobRoutes = inBothVersions('/jobs', {
  POST: create,
  'GET /runtimes': () => RUNTIMES,
  'GET /{id}': (call) => present(call, findJob(call)),
  'DELETE /{id}': remove,
  'GET /{id}/executions': executions,
  'GET /{id}/parameters': (call) => findJob(call).parameters,
});
