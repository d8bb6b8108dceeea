// What the benchmarks share: files of lines, the figures of a process, and the peers that they are measured beside.

import { closeSync, openSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import type { Dashboard } from '../support/dashboard.ts';
import { peertail } from '../support/peertail.ts';
import { onCleanup, ROOT, type Running, tempDir } from '../support/processes.ts';
import { jsonLine } from './lines.ts';

const LINES_PER_WRITE = 10_000;

export function logFile(count: number, line = jsonLine) {
  const file = join(tempDir(), 'lines.log');
  const descriptor = openSync(file, 'w');
  for (let from = 0; from < count; from += LINES_PER_WRITE) {
    const length = Math.min(LINES_PER_WRITE, count - from);
    writeSync(descriptor, Array.from({ length }, (_, index) => `${line(from + index)}\n`).join(''));
  }
  closeSync(descriptor);
  return file;
}

export function opened(file: string, flags = 'r') {
  const descriptor = openSync(file, flags);
  onCleanup(() => closeSync(descriptor));
  return descriptor;
}

/** `peertail < file`, which waits for its readers rather than drop anything. */
export function sendFile({ appenderUrl }: { appenderUrl: string }, file: string) {
  return peertail(['--url', appenderUrl, '--wait', '60'], { stdio: [opened(file), 'ignore', 'pipe'] });
}

export function quantile(values: number[], share = 0.5) {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))];
}

export function spread(ms: number[], digits = 0) {
  const at = (share: number) => `${quantile(ms, share).toFixed(digits)} ms`;
  return `median ${at(0.5)}, 99th percentile ${at(0.99)}, worst ${at(1)} (${ms.length} samples)`;
}

/** In MB: resident now, at its peak, or without mapped files. Linux only; 0 once the process has ended. */
export function memoryOf(pid: number, which: 'VmRSS' | 'VmHWM' | 'RssAnon' = 'VmRSS') {
  try {
    const [, kibibytes] = new RegExp(`${which}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'));
    return Math.round((Number(kibibytes) * 1024) / 1e6);
  } catch {
    return 0;
  }
}

/** The exact time for which a process's main thread has run. Linux only. */
export function mainThreadMs(pid: number) {
  return Number.parseInt(readFileSync(`/proc/${pid}/schedstat`, 'utf8'), 10) / 1e6;
}

export async function peakMemoryOf(running: Running) {
  let peak = 0;
  const timer = setInterval(() => {
    peak = Math.max(peak, memoryOf(running.child.pid, 'VmHWM'));
  }, 50);
  await running.exited;
  clearInterval(timer);
  return peak;
}

/** A program that scripts/bench.mjs has installed. */
export function peerProgram(name: string) {
  return join(ROOT, '.cache/peers/node_modules/.bin', name);
}

/** The gaps between animation frames while the work goes on. */
export async function frameGaps({ page }: Dashboard, work: () => Promise<unknown>) {
  await page.evaluate(() => {
    globalThis.gaps = [];
    const tick = (last) => (now) => globalThis.gaps?.push(now - last) && requestAnimationFrame(tick(now));
    requestAnimationFrame((now) => requestAnimationFrame(tick(now)));
  });
  await work();
  const gaps = await page.evaluate('gaps');
  await page.evaluate('gaps = undefined');
  return spread(gaps);
}
