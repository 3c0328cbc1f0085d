import { configError, readVariable } from '../../../config/environment.js';
import type { Json } from '../../dry-run.js';
import { invalidValue, quote } from '../../errors.js';
import { formatTime } from '../../schema.js';
import type { JobParameter } from './job-data.js';

const TARGET_VARIABLES = [
  ['VIRTUAL_WORKSPACE', 'VirtualWorkspace'],
  ['WORKSPACE', 'Workspace'],
  ['CLUSTER', 'Cluster'],
] as const;

const V2_TARGET_TYPES = { Workspace: 'Cluster', Cluster: 'Cluster', VirtualWorkspace: 'VirtualCluster' } as const;

export interface JobTarget {
  id: string;
  /** Named as in v1, where `Cluster` is a self-managed one. A cluster of v2 is a `Workspace`. */
  type: 'Workspace' | 'Cluster' | 'VirtualWorkspace';
  databaseName?: string;
}

export interface JobRun {
  /** In the shared file space. */
  notebookPath: string;
  runtime?: string;
  name?: string;
  description?: string;
  /** A whole number is sent as an integer; the array form states each type. */
  parameters?: Record<string, string | number | bigint | boolean> | JobParameter[];
  /** Default: from the environment, if SINGLESTOREDB_DEFAULT_DATABASE is set. */
  target?: JobTarget;
  resumeTarget?: boolean;
}

export interface JobSchedule extends JobRun {
  mode: 'Once' | 'Recurring';
  startAt?: Date;
  intervalMinutes?: number;
  createSnapshot?: boolean;
}

export function jobBody(job: JobSchedule, version: 'v1' | 'v2'): Json {
  const { mode, startAt, intervalMinutes, parameters, target = targetInEnvironment() } = job;
  if (mode === 'Recurring' && intervalMinutes === undefined) throw invalidValue('A recurring job needs an interval.');
  return {
    name: job.name,
    description: job.description,
    schedule: { mode, startAt: startAt && formatTime(startAt, 'startAt'), executionIntervalInMinutes: intervalMinutes },
    executionConfig: {
      notebookPath: job.notebookPath,
      createSnapshot: job.createSnapshot ?? false,
      runtimeName: job.runtime,
    },
    targetConfig: target && {
      targetID: target.id,
      targetType: (version === 'v2' && V2_TARGET_TYPES[target.type]) || target.type,
      databaseName: target.databaseName,
      resumeTarget: job.resumeTarget ?? false,
    },
    parameters: parameters && listParameters(parameters),
  };
}

function listParameters(parameters: NonNullable<JobRun['parameters']>): JobParameter[] {
  if (Array.isArray(parameters)) return parameters;
  return Object.entries(parameters).map(([name, value]) => toJobParameter(name, value));
}

/** `numberText` is how a number was written, when that is known: `1.0` is a float, and long integers keep their digits. */
export function toJobParameter(name: string, value: unknown, numberText?: string): JobParameter {
  if (typeof value === 'string') return { name, value, type: 'string' };
  if (typeof value === 'boolean') return { name, value: value ? 'True' : 'False', type: 'boolean' };
  if (typeof value === 'bigint' || Number.isFinite(value)) {
    const written = numberText ?? String(value);
    return { name, value: written, type: /^-?\d+$/.test(written) ? 'integer' : 'float' };
  }
  throw invalidValue(`The job parameter ${quote(name)} must be a string, a finite number or a boolean.`);
}

function targetInEnvironment(): JobTarget | undefined {
  const databaseName = readVariable('DEFAULT_DATABASE');
  if (!databaseName) return undefined;
  for (const [variable, type] of TARGET_VARIABLES) {
    const id = readVariable(variable);
    if (id) return { id, type, databaseName };
  }
  const variables = TARGET_VARIABLES.map(([variable]) => `SINGLESTOREDB_${variable}`).join(', ');
  throw configError(`SINGLESTOREDB_DEFAULT_DATABASE is set, so the job needs a target. Set one of ${variables}.`);
}
