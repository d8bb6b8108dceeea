import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['tests/**/*.test.{ts,tsx}'],
    // These need more than a private network: see scripts/test*.mjs.
    exclude: ['tests/network/**', 'tests/package/**', 'tests/platforms/**'],
    // Limits only end a hung test. Speed is measured in tests/bench.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 45_000 } },
    // One more than the cores, to use them while a test waits for a timer. Each may run a Chromium.
    maxWorkers: Math.min(availableParallelism() + 1, 6),
    setupFiles: ['tests/support/setup.ts'],
  },
});
