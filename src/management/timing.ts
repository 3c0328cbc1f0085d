import { setTimeout as delay } from 'node:timers/promises';
import { cancelled } from './errors.js';

/** The longest delay of setTimeout. Node fires a longer one at once. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;

export async function sleep(ms: number, signal: AbortSignal | undefined, activity: string): Promise<void> {
  try {
    await delay(ms, undefined, { signal });
  } catch {
    throw cancelled(activity);
  }
}

export function formatDuration(ms: number): string {
  return ms < 1000 ? `${Math.round(ms)} ms` : `${Number((ms / 1000).toFixed(1))} s`;
}
