import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, tempDir } from '../../support/processes.ts';

const LINES = 3000;

/** Runs the program with its output piped to a shell command. */
function piped(program: string, consumer: string) {
  const source = `import { createLogger } from 'peertail'; import fs from 'node:fs';
    const log = createLogger(); const mark = process.env.MARK; ${program}`;
  const script = `"$0" --input-type=module -e "$1" | { ${consumer}; }`;
  const env = { ...process.env, MARK: join(tempDir(), 'mark') };
  const options = { cwd: ROOT, env, encoding: 'utf8', maxBuffer: 2 ** 26 } as const;
  const { stdout, stderr } = spawnSync('sh', ['-c', script, process.execPath, source], options);
  const lines = stdout.split('\n').slice(0, -1);
  return { messages: lines.map((line) => JSON.parse(line).message), stderr };
}

const AFTER_MARK = 'until [ -e "$MARK" ]; do sleep 0.02; done';
const numbers = Array.from({ length: LINES }, (_, n) => `é${n}`);

test('a kill loses no line, though the pipe was full and lines were longer than it', () => {
  const program = `fs.writeFileSync(mark, '');
    for (let n = 0; n < ${LINES}; n++) log.info('é' + n, { pad: 'é'.repeat(n % 500 ? 50 : 100_000) });
    process.kill(process.pid, 'SIGKILL');`;
  expect(piped(program, `${AFTER_MARK}; cat`).messages).toEqual(numbers);
});

test('a pipe that takes nothing does not stop the program, and the order with console.log holds', () => {
  const program = `for (let n = 0; n < ${LINES}; n++) {
      if (n % 10) log.info('é' + n);
      else console.log(JSON.stringify({ message: 'é' + n }));
    }
    fs.writeFileSync(mark, '');`;
  expect(piped(program, `${AFTER_MARK}; cat`).messages).toEqual(numbers);
});

test('a pipe that has closed does not crash the program', () => {
  const program = `for (let n = 0; n < ${LINES}; n++) log.info('é' + n);
    setImmediate(() => console.error('alive'));`;
  expect(piped(program, 'head -1')).toEqual({ messages: ['é0'], stderr: 'alive\n' });
});
