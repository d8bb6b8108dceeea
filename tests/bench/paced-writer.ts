// A command that writes at a steady pace, and says how long that took.
import type { Running } from '../support/processes.ts';
import { logFile } from './measure.ts';
export const LINES = 100_000;
const LINES_PER_SECOND = 20_000;
const LINES_PER_TICK = 100;

/** One blocking write a line, and a fixed rest after each hundred, so that time lost is never made up. */
export function pacedWriter() {
  const file = logFile(LINES);
  return `const fs = require('node:fs');
  const lines = fs.readFileSync(${JSON.stringify(file)}, 'utf8').split(/(?<=\\n)/);
  const rest = new Int32Array(new SharedArrayBuffer(4));
  console.error('ready');
  fs.readSync(0, Buffer.alloc(1));
  const start = performance.now();
  for (const [n, line] of lines.entries()) {
    fs.writeSync(1, line);
    if (n % ${LINES_PER_TICK} === 0) Atomics.wait(rest, 0, 0, ${(1000 * LINES_PER_TICK) / LINES_PER_SECOND});
  }
  console.error('took', Math.round(performance.now() - start), 'ms');`;
}

export const QUIET = { stdio: ['pipe', 'ignore', 'pipe'] };

export async function writingMs(writer: Running, readers: Running[] = []) {
  await Promise.all([writer.waitFor(/ready/), ...readers.map((reader) => reader.waitFor(/Reading/))]);
  writer.write(['']);
  const [, ms] = await writer.waitFor(/took (\d+) ms/);
  await Promise.all([writer, ...readers].map(({ exited }) => exited));
  return Number(ms);
}
