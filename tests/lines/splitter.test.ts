import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MAX_RECORD_BYTES } from '../../protocol/stream/record.ts';
import { recordsOf } from '../support/entries.ts';

const LINES = ['{"msg":"naïve 日本 🎉"}', 'price € 5', 'last'];
const TEXT = LINES.join('\r\n');
const textsOf = (...chunks) => recordsOf(...chunks).map((record) => record.text);
const inPieces = (bytes, size) =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, n) => bytes.subarray(n * size, (n + 1) * size));

test.each([
  ['UTF-8', Buffer.from(TEXT)],
  ['UTF-8 with a mark', Buffer.from(`\ufeff${TEXT}`)],
  ['UTF-16LE with a mark', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['UTF-16BE with a mark', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16()],
  ['UTF-16LE', Buffer.from(TEXT, 'utf16le')],
  ['UTF-16BE', Buffer.from(TEXT, 'utf16le').swap16()],
])('%s reads the same however the writes fall', (_name, bytes) => {
  for (let size = 1; size <= bytes.length; size++) expect(textsOf(...inPieces(bytes, size))).toEqual(LINES);
});

test('Windows-1252 is read beside UTF-8', () => {
  const legacy = Buffer.from('caf\xe9 \x80 \x93ok\x94\n', 'latin1');
  expect(textsOf(Buffer.concat([legacy, Buffer.from('日本\n')]))).toEqual(['café € “ok”', '日本']);
});

test.each([
  ['Shift JIS', '90da91b182c582ab82dc82b982f1'],
  ['GBK', 'c1acbdd3caa7b0dc'],
  ['Big5', 'b373bd75a5a2b1d1'],
  ['EUC-KR', 'bfacb0e120bdc7c6d0'],
  ['Windows-1251', 'eef8e8e1eae0'],
])('%s is said once to need --encoding', (_name, hex) => {
  const line = Buffer.concat([Buffer.from('INFO '), Buffer.from(hex, 'hex'), Buffer.from('\n')]);
  const records = recordsOf(line, line);
  expect(records.map(({ kind }) => kind)).toEqual(['notice', 'line', 'line']);
  expect(records[0].text).toContain('--encoding');
});

test('binary data needs no --encoding', () => {
  expect(recordsOf(Buffer.from('1f8b0800eef8e80aeef8e8', 'hex')).map(({ kind }) => kind)).toEqual([
    'line',
    'line',
  ]);
});

test('western text needs no --encoding', () => {
  const records = recordsOf(Buffer.from('fichiers générés, Größe, ação, ääni, «déjà» \x93é\x94', 'latin1'));
  expect(records.map(({ kind }) => kind)).toEqual(['line']);
});

test('a line of a megabyte is whole', () => {
  const line = 'é'.repeat(500_000);
  expect(textsOf(...inPieces(Buffer.from(`${line}\nnext`), 65_535))).toEqual([line, 'next']);
});

test('a longer line than a record holds is cut between characters, and counted', () => {
  const bytes = Buffer.from(`${'日'.repeat(2_000_000)}\nnext\n`);
  const [long, next] = recordsOf(...inPieces(bytes, 65_536));
  expect(long.text).toBe('日'.repeat(Math.floor(MAX_RECORD_BYTES / 3)));
  expect(Buffer.byteLength(long.text) + long.cut).toBe(6_000_000);
  expect(next).toMatchObject({ text: 'next', cut: 0 });
});

test('an endless progress bar loses nothing', () => {
  const records = recordsOf(...inPieces(Buffer.from(`${'working\r'.repeat(600_000)}done\n`), 65_536));
  expect(records.map((record) => record.cut)).toEqual([0, 0]);
  expect(records[1].text.endsWith('\rdone')).toBe(true);
});

test('any bytes read the same in any pieces', () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 300 }), fc.integer({ min: 1, max: 9 }), (random, size) => {
      const bytes = Buffer.concat([Buffer.from('ab'), random]);
      expect(textsOf(...inPieces(bytes, size))).toEqual(textsOf(bytes));
    }),
    { seed: 5 },
  );
});
