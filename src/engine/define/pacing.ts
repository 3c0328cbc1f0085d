// The limits bound the time of one command, not of thirty. So slow steps take turns, with a rest after each in which the
// process serves others. The event loop belongs to the process, so all of its sessions and proxies share one line.
import { setTimeout as delay, setImmediate as nextPass } from 'node:timers/promises';

const SLOW_MS = 20;
/** Long enough for other clients' statements to reach the database, and for quick replies to come back. */
const REST_MS = 5;

let rest: Promise<void> | undefined;

async function takeRest(): Promise<void> {
  // It is counted from when the step first lets go of the event loop.
  await nextPass();
  await delay(REST_MS);
  rest = undefined;
}

/** Runs a step once any rest is over. A rest follows if the step was slow, or if it starts work that `mayBeSlow`. */
export async function paced<Value>(step: () => Value | Promise<Value>, mayBeSlow = false): Promise<Value> {
  while (rest) await rest;
  const start = performance.now();
  try {
    return step();
  } finally {
    if (mayBeSlow || performance.now() - start > SLOW_MS) rest = takeRest();
  }
}
