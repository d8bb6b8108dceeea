import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { expandWildcards } from '../../../appender/inputs/follow/wildcards.ts';
import { tempDir } from '../../support/processes.ts';

function expand(pattern: string) {
  const folder = tempDir();
  for (const name of [
    'b.log',
    'a.log',
    'C.LOG',
    'a.log.1',
    'axlog',
    'c++ [1].txt',
    'web/app.log',
    'db/app.log',
  ]) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), '');
  }
  return expandWildcards(join(folder, pattern)).map((path) => relative(folder, path));
}

test.each([
  ['*.log', ['C.LOG', 'a.log', 'b.log']],
  ['a.log.?', ['a.log.1']],
  ['*/app.log', ['db/app.log', 'web/app.log']],
  ['c++ [1].*', ['c++ [1].txt']],
  ['yet-to-come.log', ['yet-to-come.log']],
])('%s gives %j', (pattern, paths) => {
  expect(expand(pattern)).toEqual(paths);
});

test.each(['*.csv', 'absent/*.log', 'a.log/*'])('%s matches nothing, and says so', (pattern) => {
  expect(() => expand(pattern)).toThrow(/No file matches/);
});
