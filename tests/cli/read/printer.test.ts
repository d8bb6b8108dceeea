import { afterEach, expect, test, vi } from 'vitest';
import { Printer } from '../../../cli/read/printer.ts';
import { encodeBatch } from '../../../protocol/stream/batch.ts';
import { envelope, log, recordsOf, SOURCE } from '../../support/dumps.ts';

afterEach(() => void vi.restoreAllMocks());

const CHAIN = recordsOf([
  envelope('a', log('first')),
  envelope('a', ['color', { color: 'green' }]),
  envelope('a', ['label', { label: 'cart' }]),
  envelope('a', log('second')),
]);

async function printed(json: boolean) {
  let text = '';
  vi.spyOn(process.stdout, 'write').mockImplementation((bytes, done) => {
    text += Buffer.from(bytes);
    done();
    return true;
  });
  await (await Printer.create({ json })).print(SOURCE, encodeBatch(CHAIN));
  return text.trimEnd().split('\n');
}

test('a dump that comes with its colour and label is printed once, and new content again', async () => {
  expect(await printed(false)).toEqual([
    expect.stringMatching(/\[cart\].* first$/),
    expect.stringMatching(/\[cart\].* second$/),
  ]);
});

test('as JSON, every change is printed', async () => {
  const entries = (await printed(true)).map((line) => JSON.parse(line));
  expect(entries.map(({ message }) => message)).toEqual(['first', 'first', 'first', 'second']);
});
