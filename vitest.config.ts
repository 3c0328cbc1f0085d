import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts', 'examples/**/*.test.{ts,js,mjs}'],
    globalSetup: 'test/support/global-setup.ts',
    setupFiles: ['test/support/isolate-environment.ts', 'test/support/no-leaks.ts'],
    sequence: { setupFiles: 'list' },
    // Tests often wait for a server or a child process, so two cores have room for three workers.
    maxWorkers: Math.max(3, availableParallelism() - 1),
    maxConcurrency: 3,
    // A new process for each file would cost two seconds. no-leaks.ts keeps the files apart instead.
    isolate: false,
    expect: { poll: { timeout: 20_000 } },
    testTimeout: 60_000,
    hookTimeout: 120_000,
  },
});
