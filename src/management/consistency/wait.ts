import { configError, readVariable, VARIABLE_PREFIX } from '../../config/environment.js';
import { FusionError, hasCode } from '../../errors/fusion-error.js';
import type { Api, CallOptions } from '../api.js';
import { invalidValue, ManagementError } from '../errors.js';
import { formatDuration, LONGEST_TIMER_MS, sleep } from '../timing.js';

const DEFAULT_TIMEOUT_MS = 3_600_000;
const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 10_000;
const MAX_FAILED_POLLS = 5;

export interface WaitOptions extends CallOptions {
  timeoutMs?: number;
}

export interface Poll<T> {
  /** As in "workspace 'w' to become active". */
  label: string;
  read(api: Api): Promise<T>;
  stateOf(value: T): string;
  /** May throw, to end the wait with an error. */
  isDone(value: T): boolean;
  /** Whether "not found" can mean that the service does not show it yet. */
  mayBeNew?: boolean;
}

/** The option, else the variable, which is in seconds. */
export function readWaitTimeout(option: number | undefined): number {
  if (option !== undefined && option !== null) {
    if (typeof option === 'number' && option > 0) return option;
    throw configError('The option waitTimeoutMs must be a number, more than 0.');
  }
  const seconds = readVariable('MANAGEMENT_WAIT_TIMEOUT')?.trim();
  if (!seconds) return DEFAULT_TIMEOUT_MS;
  if (Number(seconds) > 0) return Number(seconds) * 1000;
  throw configError(`${VARIABLE_PREFIX}MANAGEMENT_WAIT_TIMEOUT must be a number of seconds, more than 0.`);
}

/** Reads until the value is done: quickly at first, then less and less often. */
export async function poll<T>(scope: Api, target: Poll<T>, options: WaitOptions = {}): Promise<T> {
  const { timeoutMs = DEFAULT_TIMEOUT_MS } = options;
  if (!(timeoutMs >= 0)) throw invalidValue('timeoutMs must be a number that is not negative.');
  const deadline = new AbortController();
  const timer = timeoutMs <= LONGEST_TIMER_MS ? setTimeout(() => deadline.abort(), timeoutMs) : undefined;
  const api = scope.with(options).with({ signal: deadline.signal });
  const start = performance.now();
  let state: string | undefined;
  let failedPolls = 0;
  try {
    for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(pauseMs * 1.5, LONGEST_PAUSE_MS)) {
      try {
        const value = await target.read(api);
        failedPolls = 0;
        state = target.stateOf(value);
        api.progress({ kind: 'wait', label: target.label, state, elapsedMs: Math.round(performance.now() - start) });
        if (target.isDone(value)) return value;
      } catch (error) {
        const mayPass = isOutage(error) || (target.mayBeNew && hasCode(error, 'FUSION_NOT_FOUND'));
        if (!mayPass || ++failedPolls >= MAX_FAILED_POLLS) throw error;
      }
      await sleep(pauseMs, api.signal, `The wait for ${target.label}`);
    }
  } catch (error) {
    if (isOutage(error)) {
      const message = `${error.message} Only the wait for ${target.label} has ended: the work itself goes on.`;
      throw Object.assign(error, { message, sqlMessage: message });
    }
    if (!deadline.signal.aborted || !hasCode(error, 'FUSION_CANCELLED')) throw error;
    const lastSeen = state === undefined ? '' : ` Its state was last ${state}.`;
    const message = `Gave up after ${formatDuration(timeoutMs)} of waiting for ${target.label}.${lastSeen}`;
    throw new FusionError('FUSION_WAIT_TIMEOUT', message);
  } finally {
    clearTimeout(timer);
  }
}

/** A long wait should outlast a short outage. */
function isOutage(error: unknown): error is ManagementError {
  if (!(error instanceof ManagementError)) return false;
  return error.transient || error.code === 'FUSION_API_TIMEOUT' || error.code === 'FUSION_API_UNREACHABLE';
}
