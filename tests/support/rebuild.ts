// Keeps dist/ fresh in watch mode, for the tests that run it.
import { spawnSync } from 'node:child_process';
import type { TestProject } from 'vitest/node';

export default function setup(project: TestProject): void {
  // A build that fails says why, and must not end the watcher.
  project.onTestsRerun(() => void spawnSync(process.execPath, ['scripts/build.mjs'], { stdio: 'inherit' }));
}
