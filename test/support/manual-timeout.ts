import timers from 'node:timers';
import { onTestFinished, vi } from 'vitest';

/** A statement's `timeout` that fires when the test says, so that the machine's speed does not decide. */
export function manualTimeout() {
  const timeout = 123_456;
  const spy = vi.spyOn(timers, 'setTimeout');
  onTestFinished(() => spy.mockRestore());
  function expire() {
    const index = spy.mock.calls.findLastIndex(([, delay]) => delay === timeout);
    clearTimeout(spy.mock.results[index].value);
    spy.mock.calls[index][0]();
  }
  return { timeout, expire };
}
