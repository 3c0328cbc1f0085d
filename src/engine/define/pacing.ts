// Limits are per command, so pause after slow steps to let other connections run. The state is global because all of
// a process's sessions and proxies share one event loop.
import { setTimeout as delay, setImmediate as nextTurn } from 'node:timers/promises';

const SLOW_MS = 20;
/** Long enough for other clients' statements to reach the database, and for quick replies to come back. */
const PAUSE_MS = 5;

let pause: Promise<void> | undefined;

async function takePause(): Promise<void> {
  // Starts the timer only once the step has yielded to the event loop.
  await nextTurn();
  await delay(PAUSE_MS);
  pause = undefined;
}

/** Runs a step once any pause is over. A pause follows if the step was slow, or if it starts work that `mayBeSlow`. */
export async function paced<Value>(step: () => Value | Promise<Value>, mayBeSlow = false): Promise<Value> {
  while (pause) await pause;
  const start = performance.now();
  try {
    return step();
  } finally {
    if (mayBeSlow || performance.now() - start > SLOW_MS) pause = takePause();
  }
}
