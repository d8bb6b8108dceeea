// A wrapped command and its neighbours find their descriptors as they do without us.
import { beforeAll, describe, expect, test } from 'vitest';
import { tempDir } from '../support/processes.ts';
import { inShell, offlineFlags, words } from '../support/wrapping.ts';

let wrapper: string;
beforeAll(async () => {
  wrapper = `peertail ${words(await offlineFlags())}`;
});

async function run(script: string): Promise<{ stdout: string; stderr: string }> {
  const shell = inShell(`cd ${tempDir()}; ${script}`);
  await shell.exited;
  return shell;
}

describe.runIf(process.platform === 'linux')('on Linux', () => {
  test('the command inherits further descriptors, and none of ours', async () => {
    const script = (prefix: string): string =>
      `${prefix} bash -c 'echo file >&3; echo copy >&5; cat <&12; ls /proc/$$/fd; true' 3>f 5>&1 12< <(echo pipe) | cat; cat f`;
    const bare = await run(script(''));
    expect(bare.stdout).toMatch(/^copy\npipe\n.*file\n$/s);
    expect((await run(script(`${wrapper} --`))).stdout).toBe(bare.stdout);
  });

  test('a pipe that we share stays blocking for the others', async () => {
    const command = `sh -c 'echo up; until [ -e done ]; do sleep 0.1; done'`;
    const flags = 'grep flags /proc/self/fdinfo/1';
    const { stdout } = await run(
      `{ ${flags}; ${wrapper} -- ${command} & until [ -e up ]; do sleep 0.1; done; ${flags}; touch done; wait; } |
       while read line; do if [ "$line" = up ]; then touch up; else echo "$line"; fi; done`,
    );
    const [before, during] = stdout.split('\n');
    expect(before).toMatch(/^flags/);
    expect(during).toBe(before);
  });

  test.each([
    ['WRAPPER -- echo hi', 1],
    ['echo hi | WRAPPER', 1],
    [`WRAPPER -- sh -c 'echo hi; exit 7'`, 7],
  ])('a full disk is a failure, even with --quiet: %s', async (script, status) => {
    const { stdout, stderr } = await run(`${script.replace('WRAPPER', wrapper)} > /dev/full; echo $?`);
    expect(stderr).toContain('ENOSPC');
    expect(stdout).toBe(`${status}\n`);
  });
});
