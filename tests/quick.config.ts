// The tests that need no browser, no ClickHouse and no private network, which means no peer connection.
import { readdirSync } from 'node:fs';
import { defineConfig } from 'vitest/config';
import usual from '../vitest.config.ts';

export default defineConfig({
  test: {
    ...usual.test,
    exclude: [
      ...usual.test.exclude,
      'tests/e2e/**',
      'tests/compatibility/**',
      'tests/reader/archiver/**',
      'tests/protocol/link/pipes.test.ts',
      'tests/protocol/peer/werift.test.ts',
    ],
    globalSetup: ['tests/support/rebuild.ts'],
    // The server's tests run dist/, so no import tells the watcher that they depend on signal/.
    watchTriggerPatterns: [
      {
        pattern: /\/signal\/[^/]+(?<!\.test)\.ts$/,
        testsToRun: () => readdirSync('tests/signal').map((name) => `tests/signal/${name}`),
      },
    ],
  },
});
