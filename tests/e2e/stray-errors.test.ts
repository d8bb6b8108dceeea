import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { peertail, pipeTo, readJson, serve, sessionAt, startSession } from '../support/peertail.ts';
import type { Running } from '../support/processes.ts';
import { tempDir } from '../support/processes.ts';

/** Throws inside the process when it gets SIGUSR2: first as a failing network does, and then as a bug would. */
function throwing() {
  const file = join(tempDir(), 'throw.cjs');
  const source = `
    const errors = [
      Object.assign(new Error('send ENETUNREACH'), { code: 'ENETUNREACH', syscall: 'send' }),
      Object.assign(new Error('bad packet'), { stack: 'Error: bad packet\\n    at parse (/x/node_modules/werift/lib/index.mjs:1:1)' }),
      new TypeError('planted'),
    ];
    process.on('SIGUSR2', () => { console.error('throwing ' + errors.length); throw errors.shift(); });`;
  writeFileSync(file, source);
  return { env: { NODE_OPTIONS: `--require ${file}` } };
}

async function throwAll(running: Running) {
  for (const left of [3, 2, 1]) {
    running.child.kill('SIGUSR2');
    await running.waitFor(new RegExp(`throwing ${left}`));
  }
  await running.waitFor(/TypeError: planted.*a bug in peertail/);
  expect(running.stderr).not.toMatch(/ENETUNREACH|bad packet/);
}

test("read outlives the network's errors, and ends with a report at a bug", async () => {
  const session = await startSession();
  const reader = peertail(['read', session.link], throwing());
  pipeTo(session);
  await reader.waitFor(/Reading/);
  await throwAll(reader);
  expect(await reader.exited).toBe(1);
});

test('a server and an appender report a bug, and go on', async () => {
  const server = await serve([], throwing());
  const session = sessionAt(server.origin);
  const appender = peertail(['--url', session.appenderUrl], throwing());
  const reader = readJson(session);
  await reader.waitFor(/Reading/);
  await Promise.all([throwAll(server), throwAll(appender)]);
  appender.write(['still here']);
  await reader.waitFor(/still here/);
});

test("a bug in the publisher's thread is reported, and costs no entry", async () => {
  const session = await startSession();
  // The thread loads none of the program's preloads, so its script gets the bug put in front.
  const preload = join(tempDir(), 'thread.cjs');
  const source = `
    const threads = require('node:worker_threads');
    const { Worker } = threads;
    const bug = 'setTimeout(() => { throw new TypeError("planted"); })';
    threads.Worker = class extends Worker {
      constructor(url, options) { super('import(' + JSON.stringify(url) + ').then(() => ' + bug + ')', { ...options, eval: true }); }
    };
    require('node:module').syncBuiltinESMExports();`;
  writeFileSync(preload, source);
  const appender = peertail(['--url', session.appenderUrl], {
    env: { NODE_OPTIONS: `--require ${preload}` },
  });
  appender.write(['before']);
  await appender.waitFor(/Carrying on after TypeError: planted/);
  await readJson(session).waitFor(/"before"/);
});
