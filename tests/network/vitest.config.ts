import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['tests/network/*.test.ts'],
    // Limits only end a hung test.
    testTimeout: 300_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 90_000, interval: 200 } },
    maxWorkers: 2,
  },
});
