import { expect, test } from 'vitest';
import { Appender } from '../../../appender/publish/appender.ts';
import { decodeBatch } from '../../../protocol/stream/batch.ts';
import { type Batch, MAX_RECORD_BYTES } from '../../../protocol/stream/record.ts';

function collecting() {
  const batches: Batch[] = [];
  const appender = new Appender({ push: (batch: Batch) => batches.push(batch), end() {} } as never);
  const append = (text: string) => appender.append({ stream: 'stdout', kind: 'line', text });
  return { appender, append, batches };
}

test('a lone record leaves without waiting for a timer', async () => {
  const { append, batches } = collecting();
  append('alone');
  await Promise.resolve();
  expect(batches.flatMap(decodeBatch)).toMatchObject([{ seq: 1, text: 'alone' }]);
});

test('a flood is packed into few batches, numbered without a hole', () => {
  const { appender, append, batches } = collecting();
  for (let index = 1; index <= 25_000; index++) append(String(index));
  appender.end();
  expect(batches).toHaveLength(3);
  expect(batches.flatMap(decodeBatch).filter(({ seq, text }) => String(seq) === text)).toHaveLength(25_000);
});

test('a batch holds no more records than a reader accepts, however short they are', () => {
  const { appender, append, batches } = collecting();
  for (let index = 0; index < 25_000; index++) append('');
  appender.end();
  expect(batches.map(({ count }) => count)).toEqual([10_000, 10_000, 5000]);
});

test('a record over the limit is cut between characters, and says how many bytes went', () => {
  const { append, batches } = collecting();
  append('€'.repeat(2_000_000));
  const [{ text, cut }] = batches.flatMap(decodeBatch);
  expect(text.length).toBe(Math.floor(MAX_RECORD_BYTES / 3));
  expect(Buffer.byteLength(text) + cut).toBe(6_000_000);
});
