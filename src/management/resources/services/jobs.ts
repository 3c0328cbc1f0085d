import { z } from 'zod';
import { hasCode } from '../../../errors/fusion-error.js';
import type { Api, CallOptions } from '../../api.js';
import { poll, type WaitOptions } from '../../consistency/wait.js';
import { invalidValue } from '../../errors.js';
import { route } from '../../http/request.js';
import { withId } from '../../lookup.js';
import { snapshot } from '../../snapshot.js';
import {
  type JobData,
  type JobExecution,
  type JobParameter,
  type JobRuntime,
  jobData,
  jobExecution,
  jobParameter,
  jobRuntime,
} from './job-data.js';
import { type JobRun, type JobSchedule, jobBody } from './job-request.js';

const COLLECTION = '/v1/jobs';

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

export class Jobs {
  readonly #api: Api;

  constructor(api: Api) {
    this.#api = api;
  }

  /** A request that has been sent is not cancelled: jobs cannot be listed, so only its reply has the ID. */
  async schedule(job: JobSchedule, options?: CallOptions): Promise<Job> {
    const body = jobBody(job, 'v1');
    const inV2 = { body: jobBody(job, 'v2') };
    const creation = { collection: COLLECTION, body, inV2, idField: 'jobID', schema: jobData, expected: body };
    return this.#bind(await this.#api.with(options).create({ ...creation, isReplyVital: true }));
  }

  /** Runs a notebook once, now. */
  run(job: JobRun, options?: CallOptions): Promise<Job> {
    return this.schedule({ ...job, mode: 'Once', startAt: new Date(), createSnapshot: false }, options);
  }

  async get(id: string, options?: CallOptions): Promise<Job> {
    return this.#bind(await this.#api.with(options).read(locate(id), jobData));
  }

  async executions(id: string, { start, end }: ExecutionRange, options?: CallOptions): Promise<JobExecution[]> {
    const read = { ...locate(id, '/executions'), query: { start, end } };
    return this.#api.with(options).list(read, jobExecution, 'executions');
  }

  async parameters(id: string, options?: CallOptions): Promise<JobParameter[]> {
    return this.#api.with(options).list(locate(id, '/parameters'), jobParameter);
  }

  runtimes(options?: CallOptions): Promise<JobRuntime[]> {
    return this.#api.with(options).list({ path: `${COLLECTION}/runtimes` }, jobRuntime);
  }

  /** Resolves with whether the service did delete it. */
  async delete(id: string, options?: CallOptions): Promise<boolean> {
    return this.#api.with(options).change({ method: 'DELETE', ...locate(id) }, z.boolean(), () => true);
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
      const outcomes: Outcome[] = [];
      for (const id of unfinished) {
        outcomes.push(outcomeOf(await api.read(locate(id), jobData)));
        if (outcomes.at(-1) === 'completed') unfinished.delete(id);
      }
      return !outcomes.includes('failed');
    };
    if (this.#api.dryRun) return allGoWell(this.#api.with(options));
    const target = {
      label: total === 1 ? `job ${ids[0]}` : `${total} jobs`,
      read: allGoWell,
      stateOf: () => `${total - unfinished.size} of ${total} completed`,
      isDone: (isWell: boolean) => !isWell || unfinished.size === 0,
    };
    try {
      return await poll(this.#api, target, { ...options, timeoutMs });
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

function locate(id: string, suffix = ''): { path: string; subject: string } {
  return { path: COLLECTION + route`/${id}` + suffix, subject: withId('job', id) };
}
