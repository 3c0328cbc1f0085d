import { randomUUID } from 'node:crypto';
import { nextCronTime } from './cron.js';
import type { Execution, Job } from './records.js';
import type { State } from './state.js';

export function planRun(state: State, job: Job, from: number): void {
  const { mode, executionIntervalInMinutes: minutes, cronSpec } = job.schedule;
  const moment = cronSpec ? nextCronTime(cronSpec, from) : from;
  state.timeline.at(moment, () => {
    if (job.terminatedAt) return;
    run(state, job);
    if (mode === 'Recurring') planRun(state, job, moment + (minutes ?? 1) * 60_000);
  });
}

function run({ timeline, failingNotebooks }: State, job: Job): void {
  const { notebookPath, createSnapshot } = job.executionConfig;
  const executionID = randomUUID();
  const execution: Execution = {
    executionID,
    jobID: job.jobID,
    executionNumber: job.executions.length + 1,
    status: 'Scheduled',
    scheduledStartTime: timeline.timestamp,
    startedAt: null,
    finishedAt: null,
    snapshotNotebookPath: null,
  };
  job.executions.push(execution);
  timeline.afterTransition(() => {
    if (job.terminatedAt) return;
    execution.status = 'Running';
    execution.startedAt = timeline.timestamp;
    timeline.afterTransition(() => {
      if (job.terminatedAt) return;
      execution.status = failingNotebooks.get(notebookPath) ?? 'Completed';
      execution.finishedAt = timeline.timestamp;
      if (createSnapshot) execution.snapshotNotebookPath = `snapshots/${executionID}.ipynb`;
    });
  });
}

export function cancelRuns(job: Job): void {
  for (const execution of job.executions.filter(({ finishedAt }) => !finishedAt)) {
    execution.status = 'Canceled';
    execution.finishedAt = job.terminatedAt;
  }
}

/** Only a good run raises the count, so that a client that reads nothing else meets the harder case. */
export function summarize(executions: Execution[]): { completedExecutionsCount: number; jobMetadata: object[] } {
  const withStatus = (status: string): Execution[] => executions.filter((execution) => execution.status === status);
  const statuses = new Set(executions.map(({ status }) => status).filter((status) => status !== 'Scheduled'));
  return {
    completedExecutionsCount: withStatus('Completed').length,
    jobMetadata: [...statuses].map((status) => ({ status, ...statistics(withStatus(status)) })),
  };
}

function statistics(executions: Execution[]): object {
  const seconds = executions.flatMap(({ startedAt, finishedAt }) =>
    startedAt && finishedAt ? (Date.parse(finishedAt) - Date.parse(startedAt)) / 1000 : [],
  );
  return {
    count: executions.length,
    avgDurationInSeconds: seconds.length ? seconds.reduce((a, b) => a + b) / seconds.length : null,
    maxDurationInSeconds: seconds.length ? seconds.reduce((a, b) => Math.max(a, b)) : null,
  };
}
