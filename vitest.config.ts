import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts', 'examples/**/*.test.{ts,js,mjs}'],
    globalSetup: 'test/support/global-setup.ts',
    setupFiles: 'test/support/isolate-environment.ts',
    testTimeout: 60_000,
    hookTimeout: 120_000,
  },
});
