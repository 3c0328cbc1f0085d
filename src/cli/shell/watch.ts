import { setTimeout as sleep } from 'node:timers/promises';
import { FusionError } from '../../errors/fusion-error.js';
import { isCapableTerminal } from '../output/text.js';

const DEFAULT_SECONDS = 5;
const DAY_SECONDS = 86_400;
const OPTIONS = /^(?:(?:-?[\d.]+|-c)(?:\s+|$))*/;

export interface Pace {
  seconds: number;
  clears: boolean;
}

/** Reads `[N] [-c] SQL`, with the first two in either order. */
export function readWatch(argument: string): Pace & { text: string } {
  const [options = ''] = OPTIONS.exec(argument) ?? [];
  const seconds = Number(/-?[\d.]+/.exec(options)?.[0] ?? DEFAULT_SECONDS);
  return { seconds, clears: options.includes('-c'), text: argument.slice(options.length) };
}

/** Goes on until a round fails or the signal comes. */
export async function watch(
  round: () => Promise<boolean>,
  { seconds, clears }: Pace,
  signal: AbortSignal,
): Promise<void> {
  if (!(seconds > 0 && seconds <= DAY_SECONDS)) {
    throw new FusionError('FUSION_INVALID_VALUE', `watch takes more than 0 and at most ${DAY_SECONDS} seconds.`);
  }
  while (!signal.aborted) {
    if (clears && isCapableTerminal(process.stdout)) process.stdout.write('\x1b[H\x1b[2J');
    if (!(await round())) return;
    await sleep(seconds * 1000, undefined, { signal }).catch(() => {});
  }
}
