import { setImmediate as nextPass } from 'node:timers/promises';
import { paced } from '../../engine/define/pacing.js';
import { FusionError } from '../../errors/fusion-error.js';
import { PROXY_LIMITS } from '../limits.js';

// The heap belongs to the process, so all of its proxies share one line.
const waiting = new Set<{ weight: number; start(): void }>();
let runningWeight = 0;

/**
 * Runs the work on a command of `size` bytes once other clients have been served. Long commands start one at a time,
 * with a rest after each start, and only a few run at once: the limits bound the time and heap of one, not of thirty.
 */
export async function inTurn<T>(size: number, signal: AbortSignal, work: () => T | Promise<T>): Promise<T> {
  if (size <= PROXY_LIMITS.shortCommand) {
    await nextPass();
    return work();
  }
  // The parser's limits stop a tree from growing with its text, so past some length all commands weigh the same.
  const weight = Math.min(size, PROXY_LIMITS.runningBytes / PROXY_LIMITS.runningLongest);
  await admission(weight, signal);
  try {
    return await paced(work, true);
  } finally {
    runningWeight -= weight;
    startNext();
  }
}

function admission(weight: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    const leave = (): void => {
      waiting.delete(entry);
      reject(new FusionError('FUSION_CANCELLED', 'The command was cancelled before it began.'));
      startNext();
    };
    const start = (): void => {
      signal.removeEventListener('abort', leave);
      resolve();
    };
    const entry = { weight, start };
    if (signal.aborted) return leave();
    signal.addEventListener('abort', leave);
    waiting.add(entry);
    startNext();
  });
}

function startNext(): void {
  for (const entry of waiting) {
    if (runningWeight + entry.weight > PROXY_LIMITS.runningBytes) return;
    waiting.delete(entry);
    runningWeight += entry.weight;
    entry.start();
  }
}
