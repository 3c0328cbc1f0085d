import { z } from 'zod';
import * as grammar from '../grammars/jobs.js';
import {
  type Completers,
  type Context,
  defineHandler,
  defineListing,
  durationParam,
  type FusionSQLResult,
  hasCode,
  jsonMemberSources,
  keywordParam,
  type SQLHandler,
  tabulate,
  timeParam,
} from '../src/engine/index.js';
import { type Job, type JobTarget, readEach, toJobParameter } from '../src/management/index.js';
import { keeping } from './creation.js';
import { pathsIn } from './files/completions.js';
import { assumeRoot } from './places.js';
import { withProgress } from './shared.js';

const complete: Completers = {
  'notebook-path': pathsIn('shared', /(\.ipynb|\/)$/i),
  'runtime-name': async ({ management }) => (await management.jobs.runtimes()).map(({ name }) => name),
};

const notebookParams = {
  notebook_path: z.string().min(1, 'a path cannot be empty'),
  with_parameters: z
    .custom<object>((value) => value !== null)
    .transform((values) => {
      const sources = jsonMemberSources(values);
      return Object.entries(values).map(([name, value]) => toJobParameter(name, value, sources?.get(name)));
    })
    .optional(),
};

const timeoutParam = z
  .object({ amount: z.number(), unit: z.string().default('SECONDS') })
  .transform(({ amount, unit }) => durationParam.parse({ amount: Math.max(amount, 0), unit }) * 1000);

function jobIdRow(job: Job): FusionSQLResult {
  return tabulate([job], { JobID: ({ id }) => id });
}

export const jobHandlers: SQLHandler[] = [
  defineHandler({
    grammar: grammar.SCHEDULE_JOB,
    preview: true,
    complete,
    params: {
      ...notebookParams,
      with_mode: keywordParam(['Once', 'Recurring']),
      execute_every: durationParam.refine((seconds) => seconds > 0, 'the interval cannot be 0').optional(),
      start_at: timeParam.optional(),
    },
    refine({ with_mode, execute_every }, refuse) {
      if (with_mode === 'Recurring' && !execute_every) refuse('a recurring job needs EXECUTE EVERY', 'with_mode');
    },
    assumes: ({ notebook_path }) => assumeRoot(notebook_path),
    async run(params, context) {
      const creating = context.management.jobs.schedule({
        notebookPath: params.notebook_path,
        mode: params.with_mode,
        createSnapshot: params.create_snapshot,
        runtime: params.with_runtime ?? undefined,
        name: params.with_name ?? undefined,
        description: params.with_description ?? undefined,
        intervalMinutes: params.execute_every && params.execute_every / 60,
        startAt: params.start_at,
        target: await currentTarget(context),
        resumeTarget: params.resume_target,
        parameters: params.with_parameters,
      });
      return jobIdRow(await keeping(context, creating, jobIdRow));
    },
  }),

  defineHandler({
    grammar: grammar.RUN_JOB,
    complete,
    params: notebookParams,
    assumes: ({ notebook_path }) => assumeRoot(notebook_path),
    async run({ notebook_path: notebookPath, with_runtime, with_parameters: parameters }, context) {
      const target = await currentTarget(context);
      const creating = context.management.jobs.run({
        notebookPath,
        runtime: with_runtime ?? undefined,
        parameters,
        target,
      });
      return jobIdRow(await keeping(context, creating, jobIdRow));
    },
  }),

  defineHandler({
    grammar: grammar.WAIT_ON_JOBS,
    readOnly: true,
    params: { with_timeout: timeoutParam.optional() },
    async run({ job_ids, with_timeout: timeoutMs }, { management }) {
      const success = await management.jobs.wait(job_ids, { timeoutMs });
      return tabulate([success], { Success: ['BOOL', (value) => value] });
    },
  }),

  defineListing({
    grammar: grammar.SHOW_JOBS,
    list: ({ job_ids }, { management }) => readEach(job_ids, (id) => management.jobs.get(id)),
    columns: {
      JobID: (job) => job.id,
      Name: (job) => job.name,
      CreatedAt: ['DATETIME', (job) => job.createdAt],
      EnqueuedBy: (job) => job.enqueuedBy,
      CompletedExecutions: ['INTEGER', (job) => job.completedExecutions],
      NotebookPath: (job) => job.notebookPath,
      DatabaseName: (job) => job.target?.databaseName,
      TargetID: (job) => job.target?.id,
      TargetType: (job) => job.target?.type,
    },
    extended: {
      Description: (job) => job.description,
      TerminatedAt: ['DATETIME', (job) => job.terminatedAt],
      CreateSnapshot: ['BOOL', (job) => job.createSnapshot],
      MaxDurationInMins: ['INTEGER', (job) => job.maxDurationMinutes],
      ExecutionIntervalInMins: ['INTEGER', (job) => job.intervalMinutes],
      Mode: (job) => job.mode,
      StartAt: ['DATETIME', (job) => job.startAt],
      ResumeTarget: ['BOOL', (job) => job.target?.resume],
    },
  }),

  defineListing({
    grammar: grammar.SHOW_JOB_EXECUTIONS,
    params: { from_number: z.number().nonnegative(), to_number: z.number().nonnegative() },
    list: ({ job_id, from_number: start, to_number: end }, { management }) =>
      management.jobs.executions(job_id, { start, end }),
    columns: {
      ExecutionID: (execution) => execution.id,
      ExecutionNumber: ['INTEGER', (execution) => execution.number],
      JobID: (execution) => execution.jobId,
      Status: (execution) => execution.status,
      ScheduledStartTime: ['DATETIME', (execution) => execution.scheduledAt],
      StartedAt: ['DATETIME', (execution) => execution.startedAt],
      FinishedAt: ['DATETIME', (execution) => execution.finishedAt],
    },
    extended: { SnapshotNotebookPath: (execution) => execution.snapshotNotebookPath },
  }),

  defineListing({
    grammar: grammar.SHOW_JOB_PARAMETERS,
    list: ({ job_id }, { management }) => management.jobs.parameters(job_id),
    columns: { Name: ({ name }) => name, Value: ({ value }) => value, Type: ({ type }) => type },
  }),

  defineListing({
    grammar: grammar.SHOW_JOB_RUNTIMES,
    list: (_, { management }) => management.jobs.runtimes(),
    columns: { Name: ({ name }) => name, Description: ({ description }) => description },
  }),

  defineHandler({
    grammar: grammar.DROP_JOBS,
    deletes: true,
    async run({ job_ids }, { management }) {
      const outcomes: { id: string; success: boolean }[] = [];
      // Reading them all first keeps a mistyped ID from leaving the list half dropped.
      const jobs = await readEach(job_ids, (id) => management.jobs.get(id));
      try {
        for (const job of jobs) outcomes.push({ id: job.id, success: await job.delete() });
      } catch (error) {
        const dropped = outcomes.filter(({ success }) => success).map(({ id }) => id);
        throw withProgress(error, dropped.length > 0 && `These jobs were dropped: ${dropped.join(', ')}.`);
      }
      return tabulate(outcomes, { JobID: ({ id }) => id, Success: ['BOOL', ({ success }) => success] });
    },
  }),
];

/** Without a current workspace or cluster the client takes the environment's target. */
async function currentTarget(context: Context): Promise<JobTarget | undefined> {
  if (!context.workspace) return undefined;
  return { id: context.workspace.id, type: 'Workspace', databaseName: await currentDatabase(context) };
}

async function currentDatabase({ connection }: Context): Promise<string | undefined> {
  try {
    const [[row]] = await connection.query<{ name: string | null }[]>('SELECT DATABASE() AS name LIMIT 1');
    return row?.name ?? undefined;
  } catch (error) {
    if (hasCode(error, 'FUSION_NO_DATABASE')) return undefined;
    throw error;
  }
}
