import { z } from 'zod';
import { hasCode } from '../../../errors/fusion-error.js';
import type { Api, CallOptions } from '../../api.js';
import { readEach, together } from '../../concurrent.js';
import { poll, type WaitOptions } from '../../consistency/wait.js';
import { invalidValue } from '../../errors.js';
import { withId } from '../../lookup.js';
import { ResourceClient } from '../../resource.js';
import { snapshot } from '../../snapshot.js';
import {
  JOBS,
  type JobData,
  type JobExecution,
  type JobParameter,
  type JobRuntime,
  jobExecution,
  jobParameter,
  jobRuntime,
} from './job-data.js';
import { type JobRun, type JobSchedule, jobBody } from './job-request.js';

export interface ExecutionRange {
  /** Executions are numbered from 1. */
  start: number;
  end: number;
}

export interface Job extends Readonly<JobData> {
  refresh(options?: CallOptions): Promise<Job>;
  executions(range: ExecutionRange, options?: CallOptions): Promise<JobExecution[]>;
  parameters(options?: CallOptions): Promise<JobParameter[]>;
  wait(options?: WaitOptions): Promise<boolean>;
  delete(options?: CallOptions): Promise<boolean>;
}

export class Jobs extends ResourceClient {
  /** A request that has been sent is not cancelled: jobs cannot be listed, so only its reply has the ID. */
  async schedule(job: JobSchedule, options?: CallOptions): Promise<Job> {
    const body = jobBody(job, 'v1');
    const inV2 = { body: jobBody(job, 'v2') };
    return this.#bind(await JOBS.create(this.api(options), { body, inV2, mustFinish: true }, JOBS.schema));
  }

  /** Runs a notebook once, now. */
  run(job: JobRun, options?: CallOptions): Promise<Job> {
    return this.schedule({ ...job, mode: 'Once', startAt: new Date(), createSnapshot: false }, options);
  }

  async get(id: string, options?: CallOptions): Promise<Job> {
    return this.#bind(await JOBS.get(this.api(options), id));
  }

  async executions(id: string, { start, end }: ExecutionRange, options?: CallOptions): Promise<JobExecution[]> {
    const read = { ...JOBS.one(id, '/executions'), query: { start, end } };
    return this.api(options).list(read, jobExecution, 'executions');
  }

  async parameters(id: string, options?: CallOptions): Promise<JobParameter[]> {
    return this.api(options).list(JOBS.one(id, '/parameters'), jobParameter);
  }

  runtimes(options?: CallOptions): Promise<JobRuntime[]> {
    return this.api(options).list(JOBS.at('/runtimes'), jobRuntime);
  }

  /** Resolves with whether the service did delete it. */
  async delete(id: string, options?: CallOptions): Promise<boolean> {
    return this.api(options).change({ method: 'DELETE', ...JOBS.one(id) }, z.boolean(), () => true);
  }

  /**
   * True once every job has completed. False as soon as one has failed, been cancelled or been deleted, or when the
   * time-out passes; there is none by default.
   */
  async wait(ids: string[], options: WaitOptions = {}): Promise<boolean> {
    const { timeoutMs = Number.POSITIVE_INFINITY } = options;
    if (timeoutMs <= 0) return false;
    const unfinished = new Set(ids);
    const total = unfinished.size;
    const allGoWell = async (api: Api): Promise<boolean> => {
      const outcomes = await together({}, (scope) =>
        readEach([...unfinished], async (id) => {
          const outcome = outcomeOf(await JOBS.get(api.with(scope), id));
          if (outcome === 'completed') unfinished.delete(id);
          return outcome;
        }),
      );
      return !outcomes.includes('failed');
    };
    if (this.api().dryRun) return allGoWell(this.api(options));
    const target = {
      label: total === 1 ? `job ${ids[0]}` : `${total} jobs`,
      read: allGoWell,
      stateOf: () => `${total - unfinished.size} of ${total} completed`,
      isDone: (isWell: boolean) => !isWell || unfinished.size === 0,
    };
    try {
      return await poll(this.api(), target, { ...options, timeoutMs });
    } catch (error) {
      if (hasCode(error, 'FUSION_WAIT_TIMEOUT')) return false;
      throw error;
    }
  }

  #bind(data: JobData): Job {
    const { id } = data;
    return snapshot<JobData, Omit<Job, keyof JobData>>(data, {
      refresh: (options) => this.get(id, options),
      executions: (range, options) => this.executions(id, range, options),
      parameters: (options) => this.parameters(id, options),
      wait: (options) => this.wait([id], options),
      delete: (options) => this.delete(id, options),
    });
  }
}

type Outcome = 'completed' | 'failed' | 'unfinished';

function outcomeOf(job: JobData): Outcome {
  if (job.mode.toLowerCase() === 'recurring') {
    throw invalidValue(`The ${withId('job', job.id)} is recurring, so it never finishes and cannot be waited on.`);
  }
  const statuses = job.statistics.filter(({ count }) => count !== 0).map(({ status }) => status.toLowerCase());
  if (statuses.includes('completed')) return 'completed';
  const hasFailed = statuses.some((status) => ['failed', 'error', 'canceled'].includes(status));
  return hasFailed || job.terminatedAt || job.completedExecutions > 0 ? 'failed' : 'unfinished';
}
