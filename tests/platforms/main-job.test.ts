// On each platform, peertail wraps a command for the page, keeps its exit status, and reads a session.
import { beforeAll, describe, expect, test } from 'vitest';
import { nodeOf, PLATFORMS } from '../../scripts/platforms.mjs';
import { openDashboard } from '../support/dashboard.ts';
import { numbered, peertail, startSession } from '../support/peertail.ts';
import { freePort } from '../support/processes.ts';
import { EMULATED_PATIENCE_MS, nodeOn, pathOn, peertailOn, startWine } from './platform.ts';

const IDENTITIES = {
  'node-22': /^linux x64 v22\./,
  'node-24': /^linux x64 v24\./,
  windows: /^win32 x64 /,
  'arm-32': /^linux arm /,
};
const LINES = [...numbered(1, 200), 'größe 注文'];
const PRINT_AND_FAIL = `for (const line of ${JSON.stringify(LINES)}) console.log(line); process.exitCode = 7;`;

describe.each(Object.keys(PLATFORMS))('on %s', (platform) => {
  // Wine starts a Windows child by itself, but an ARM child needs its own qemu.
  const node = platform === 'arm-32' ? nodeOf(platform) : [pathOn(platform, nodeOf(platform).at(-1))];

  beforeAll(async () => {
    if (platform === 'windows') startWine();
    const asked = nodeOn(platform, ['-p', "[process.platform, process.arch, process.version].join(' ')"]);
    await asked.exited;
    expect(asked.stdout() + asked.stderr()).toMatch(IDENTITIES[platform]);
  });

  test("the printed link shows a command's output, which passes through with its exit status", async () => {
    const env = { PEERTAIL_PORT: String(await freePort()) };
    const run = peertailOn(platform, ['--wait', '300', '--', ...node, '-e', PRINT_AND_FAIL], { env });
    const [, link] = await run.waitFor(/Watch at (\S+)\n/);
    const dashboard = await openDashboard(link);
    await dashboard.waitForEntries(LINES.length, EMULATED_PATIENCE_MS);
    expect((await dashboard.listed()).map(({ message }) => message)).toEqual(LINES);
    expect(await run.exited).toBe(7);
    expect(run.stdout()).toBe(`${LINES.join('\n')}\n`);
  });

  test("a command that is not there is named, with a shell's status", async () => {
    const { appenderUrl } = await startSession();
    const run = peertailOn(platform, ['--url', appenderUrl, '--wait', '0', '--', 'no-such-program']);
    // Wine's cmd.exe ends with 9009, of which Linux keeps a byte.
    expect(await run.exited).toBe(platform === 'windows' ? 9009 % 256 : 127);
    expect(run.stderr()).toContain('no-such-program');
  });

  test('`read` prints a session from another machine', async () => {
    const session = await startSession();
    const reader = peertailOn(platform, ['read', session.readerUrl, '--json', '--until-end']);
    const source = peertail(['--url', session.appenderUrl]);
    source.write(LINES);
    await expect.poll(reader.stdout).toContain(LINES.at(-1));
    source.endInput();
    expect(await reader.exited).toBe(0);
    const printed = reader.stdout().trimEnd().split('\n');
    expect(printed.map((line) => JSON.parse(line).message)).toEqual(LINES);
  });
});
