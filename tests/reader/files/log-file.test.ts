import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { recordsOfFile, sourceOfFile } from '../../../reader/files/log-file.ts';
import { numbered } from '../../support/peertail.ts';

const MODIFIED = Date.UTC(2026, 5, 1);

async function read(bytes: Buffer, chunkBytes = 1000, options = {}) {
  const chunks = Array.from({ length: Math.ceil(bytes.length / chunkBytes) }, (_, n) =>
    bytes.subarray(n * chunkBytes, (n + 1) * chunkBytes),
  );
  const source = { ...sourceOfFile('a.log', MODIFIED), zone: 'UTC' };
  const records = [];
  for await (const some of recordsOfFile(Readable.from(chunks), source, options)) records.push(...some);
  return records;
}

const TEXT = 'starting\n2026-01-02T03:04:05Z INFO café\nno time\n{"time":"2026-01-02T03:04:09Z","msg":"end"}';

test.each([
  ['UTF-8', Buffer.from(TEXT)],
  ['UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['Windows-1252', Buffer.from(TEXT, 'latin1')],
  ['gzip', gzipSync(TEXT)],
  ['two gzips joined', Buffer.concat([gzipSync(TEXT.slice(0, 20)), gzipSync(TEXT.slice(20))])],
])('in %s, a line has the time that it states, or that of its neighbour', async (_, bytes) => {
  const records = await read(bytes, 1);
  expect(records.map(({ text }) => text)).toEqual(TEXT.split('\n'));
  expect(records.map(({ time }) => time - Date.parse('2026-01-02T03:04:05Z'))).toEqual([0, 0, 0, 4000]);
});

test("a file that states no time has the file's own", async () => {
  expect(await read(Buffer.from('a\n'))).toMatchObject([{ seq: 1, time: MODIFIED }]);
  expect(await read(Buffer.alloc(0))).toEqual([]);
});

test('a gzip that was cut short gives what it has, and says so', async () => {
  const warnings = [];
  const zipped = gzipSync(numbered(1, 50_000).join('\n'));
  const records = await read(zipped.subarray(0, zipped.length / 2), 1000, {
    warn: (text) => warnings.push(text),
  });
  expect(records.slice(0, 20_000).map(({ text }) => text)).toEqual(numbered(1, 20_000));
  expect(records.at(-1)).toMatchObject({ kind: 'notice', text: expect.stringContaining('a.log breaks off') });
  expect(warnings).toEqual([records.at(-1).text]);
});

test.each([
  [/a.log is not a log file: it is not text/, randomBytes(5000)],
  [/a.log is not a log file: it is not text/, gzipSync(randomBytes(5000))],
  [/zip archive; unpack it/, Buffer.from('PK\x03\x04 words')],
  [/Cannot read a.log: \w/, Buffer.from('\x1f\x8b not gzip after all', 'latin1')],
])('refuses a file with %s', async (message, bytes) => {
  await expect(read(bytes)).rejects.toThrow(message);
});
