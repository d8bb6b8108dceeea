// biome-ignore-all lint/suspicious/noControlCharactersInRegex: control characters are the subject here
import { expect, test } from 'vitest';
import { HOSTILE, hostileSource, strayControls } from '../support/hostile.ts';
import { peertail, startSession } from '../support/peertail.ts';

async function readHostile(args: string[], env = {}) {
  const session = await startSession();
  hostileSource(session.appender);
  const reader = peertail(['read', session.link, ...args], { env });
  await reader.waitFor(/the end.*\n/);
  await reader.waitFor(/Reading n.* on h/);
  return reader;
}

test('read lets only colours through to a terminal', async () => {
  const { stdout, stderr } = await readHostile([], { FORCE_COLOR: '1' });
  expect(strayControls(stdout + stderr, /\x1b\[(0|1|3\d|90)m/g)).toEqual([]);
  expect(stdout).toContain('\x1b[32mthe end');
  expect(stdout.split('\n')).toHaveLength(5);
});

test('read without colours prints no control character', async () => {
  const { stdout, stderr } = await readHostile([]);
  expect(strayControls(stdout + stderr)).toEqual([]);
});

test('read --json escapes every control character, and keeps it', async () => {
  const reader = await readHostile(['--json']);
  expect(strayControls(reader.stdout + reader.stderr)).toEqual([]);
  expect(reader.entries[0].raw).toBe(`${HOSTILE}plain`);
});
