import { expect } from 'vitest';

/** The error that a promise rejects with. Fails the test if it resolves. */
export const failureOf = (promise) =>
  promise.then(
    () => expect.unreachable('This should have failed.'),
    (error) => error,
  );
