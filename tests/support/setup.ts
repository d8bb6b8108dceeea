// Ends whatever a test started.
import { afterAll, afterEach, beforeEach } from 'vitest';
import { cleanUp, cleanupMark } from './processes.ts';

let mark = 0;
beforeEach(() => {
  mark = cleanupMark();
});
afterEach(() => cleanUp(mark));
afterAll(() => cleanUp());
