import fc from 'fast-check';
import { expect, test } from 'vitest';
import { UsageError } from '../../../protocol/errors.ts';
import { encodeBatch } from '../../../protocol/stream/batch.ts';
import { decodeSessionFile, encodeSessionFile } from '../../../reader/format/session-file.ts';

const info = {
  id: 'a'.repeat(24),
  name: 'shop\n',
  host: 'h',
  started: 1,
  zone: 'UTC',
  fields: {},
  control: false,
};
const batch = encodeBatch([{ seq: 5, time: 1, stream: 'stdout', kind: 'line', text: 'hello', cut: 0 }]);
const session = {
  sources: [{ info, cursor: 5, missed: 4, exit: { code: 0, signal: null } }],
  batches: [{ source: info, batch }],
};
const fileOf = (contents) => new Uint8Array(Buffer.concat(encodeSessionFile(contents)));
const file = fileOf(session);

test('a session comes back as it was written', () => {
  expect(decodeSessionFile(file)).toEqual(session);
});

test('any changed byte, and any cut, is refused with a message for the user', () => {
  const check = (at, flip) => {
    expect(() => decodeSessionFile(file.with(at, file[at] ^ flip))).toThrow(UsageError);
    expect(() => decodeSessionFile(file.subarray(0, at))).toThrow(UsageError);
  };
  fc.assert(fc.property(fc.nat(file.length - 1), fc.integer({ min: 1, max: 255 }), check), {
    seed: 1,
    numRuns: 500,
  });
});

test('another kind of file, a later format and wrong contents are told apart', () => {
  expect(() => decodeSessionFile(Buffer.from('{"msg":"a log"}'))).toThrow('not a peertail session file');
  expect(() => decodeSessionFile(Buffer.from('peertail session 4\n'))).toThrow('update peertail');
  expect(() => decodeSessionFile(fileOf({ ...session, sources: [] }))).toThrow('damaged');
});
