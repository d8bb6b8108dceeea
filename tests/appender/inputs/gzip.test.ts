import { writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readGzip } from '../../../appender/inputs/follow/gzip.ts';
import { numbered } from '../../support/peertail.ts';
import { tempDir } from '../../support/processes.ts';

// The end of the file and zlib's error race each other, so once is not enough.
test('a file that is cut short always gives its lines, and then rejects', async () => {
  const path = join(tempDir(), 'a.gz');
  writeFileSync(path, gzipSync(numbered(1, 100).join('\n')).subarray(0, -20));
  for (let round = 0; round < 300; round++) {
    const texts = [];
    const sink = { append: ({ text }) => texts.push(text), room: async () => {} };
    const reading = readGzip(await open(path), 'a.gz', { sink, stop: new AbortController().signal });
    await expect(reading).rejects.toThrow('unexpected end of file');
    expect(texts.slice(0, 50)).toEqual(numbered(1, 50));
  }
});
