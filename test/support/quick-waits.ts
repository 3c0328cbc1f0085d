import { afterAll, afterEach, beforeAll, beforeEach, type MockInstance, vi } from 'vitest';
import * as timing from '../../src/management/timing.js';

const SPEED = 10;

/**
 * Shortens the pauses between the client's polls, and moves the clocks on by the time saved. A sandbox in this process
 * goes by them too, so each poll sees what it would have seen after the whole pause. Time-outs still take real time.
 */
export function useQuickWaits() {
  const { sleep } = timing;
  let skippedMs = 0;
  let spy: MockInstance;

  async function quickSleep(ms, signal, activity) {
    if (!activity.startsWith('The wait for')) return sleep(ms, signal, activity);
    const end = Date.now() + ms;
    await sleep(ms / SPEED, signal, activity);
    skippedMs += Math.max(0, Math.ceil(end - Date.now()));
  }

  for (const clock of [Date, performance]) {
    const { now } = clock;
    beforeAll(() => void Object.assign(clock, { now: () => now.call(clock) + skippedMs }));
    afterAll(() => void Object.assign(clock, { now }));
  }
  beforeEach(() => {
    spy = vi.spyOn(timing, 'sleep').mockImplementation(quickSleep);
  });
  afterEach(() => spy.mockRestore());
}
