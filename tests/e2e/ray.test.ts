import { writeFileSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { envelope, listen, log, post } from '../support/dumps.ts';
import { peertail, readJson, startSession } from '../support/peertail.ts';
import { ROOT, type Running, tempDir } from '../support/processes.ts';
import { onTerminal } from '../support/terminal.ts';

/** Unmodified node-ray, which takes its port from a ray.config.js. */
function nodeRay(source: string) {
  const folder = tempDir();
  writeFileSync(join(folder, 'ray.config.js'), 'module.exports = { port: process.env.RAY_PORT };');
  const setup = `const { ray, Ray } = require('${ROOT}node_modules/node-ray'); process.chdir('${folder}');`;
  return [process.execPath, '-e', `${setup} Ray.initSettings().then(async () => { ${source} })`];
}

const latest = (reader: Running) => [...new Map(reader.entries.map((entry) => [entry.id, entry])).values()];
const wrap = (session, source: string, ...flags: string[]) => [
  '--url',
  session.appenderUrl,
  '--ray-port',
  '0',
  ...flags,
  '--',
  ...nodeRay(source),
];

test('real node-ray, beside a wrapped command, reaches a reader', async () => {
  const session = await startSession();
  const reader = readJson(session);
  const source = "console.log('line'); ray({ a: [1] }).green().label('L'); ray().table({ k: 'v' }, 'T');";
  expect(await peertail(wrap(session, source, '--wait', '60')).exited).toBe(0);
  await reader.exited;
  expect(latest(reader).sort((a, b) => a.message.length - b.message.length)).toMatchObject([
    { message: expect.stringMatching(/^(line|k: v)$/) },
    { message: expect.stringMatching(/^(line|k: v)$/) },
    { message: 'Object {\n  "a": [\n    1,\n  ],\n}', color: 'green', label: 'L', stream: 'ray' },
  ]);
});

test('1,000 dumps at once all arrive, and colour and label filter them', async () => {
  const session = await startSession();
  const listener = await listen(session, ['--wait', '60']);
  const [all, some] = [readJson(session), readJson(session, ['--filter', 'color:red label:L'])];
  await Promise.all(Array.from({ length: 1000 }, (_, n) => post(listener.url, envelope(`u${n}`, log(n)))));
  await post(listener.url, envelope('u7', ['color', { color: 'red' }], ['label', { label: 'L' }]));
  await expect.poll(() => some.messages).toEqual(['7']);
  await expect.poll(() => all.entries).toHaveLength(1001);
  expect([await listener.kill('SIGINT'), await all.exited]).toEqual([0, 0]);
  expect(new Set(all.messages).size).toBe(1000);
});

test('it listens on loopback only, and a taken port stops the command from starting', async () => {
  const session = await startSession();
  const { port } = await listen(session);
  for (const { address, family, internal } of Object.values(networkInterfaces()).flat()) {
    if (family === 'IPv4' && !internal)
      await expect(post(`http://${address}:${port}/dump`, 'x')).rejects.toThrow();
  }
  const second = peertail(['--url', session.appenderUrl, '--ray-port', port, '--', 'echo', 'started']);
  expect([await second.exited, second.stdout]).toEqual([1, '']);
  expect(second.stderr).toMatch(/in use.*--ray-port/);
});

describe('pause()', () => {
  const source = "await ray().pause().then(() => console.log('went on'), () => console.log('was stopped'));";

  test('resumes at once, and says so, when nobody could release it', async () => {
    const session = await startSession();
    const reader = readJson(session);
    const app = peertail(wrap(session, source, '--wait', '60'));
    expect([await app.exited, app.stdout]).toEqual([0, 'went on\n']);
    expect(app.stderr).toContain('nobody could release it');
    await reader.exited;
    expect(latest(reader)[0].message).toBe('Paused, and resumed since nobody could release it');
  });

  test.each([
    ['\r', 'went on'],
    ['s\r', 'was stopped'],
  ])('is released by %j at the terminal', async (keys, outcome) => {
    const terminal = onTerminal(wrap(await startSession(), source, '--wait', '0'));
    await terminal.waitFor(/Press Enter to continue/);
    expect(terminal.screen).not.toContain(outcome);
    terminal.pty.write(keys);
    await terminal.waitFor(new RegExp(outcome));
    expect(await terminal.exited).toBe(0);
  });

  test('gives the keyboard back to the command', async () => {
    const asking = `${source} process.stdin.once('data', (line) => { console.log('read ' + line); process.exit(); });`;
    const terminal = onTerminal(wrap(await startSession(), asking, '--wait', '0'));
    await terminal.waitFor(/Press Enter to continue/);
    terminal.pty.write('\r');
    await terminal.waitFor(/went on/);
    terminal.pty.write('mine\r');
    expect((await terminal.waitFor(/read (\w*)/))[1]).toBe('mine');
  });
});
