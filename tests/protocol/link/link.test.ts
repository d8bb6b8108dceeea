import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { startHandshake } from '../../../protocol/link/handshake.ts';
import { keyPair } from '../../../protocol/session/keys.ts';
import { idOf } from '../../../protocol/session/proof.ts';
import { sealedPair, someCredentials } from '../../support/memory-pipe.ts';

const bytes = (text: string) => new TextEncoder().encode(text);
const pass = (ms = 0) => vi.advanceTimersByTimeAsync(ms);

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

test('two holders of the keys link, learn who the other is, and nothing readable crosses the pipe', async () => {
  const who = someCredentials();
  const { appender, reader } = sealedPair(who);
  await pass();
  const wire: Uint8Array[] = [];
  appender.pipe.tamper = (data) => wire.push(data) && [data];
  appender.link.send(bytes('a secret line'));
  await pass();
  expect(reader.link.remoteId).toBe(idOf(who.appender));
  expect(reader.got).toEqual([bytes('a secret line')]);
  expect(Buffer.concat(wire).includes('secret')).toBe(false);
});

test.each([
  ['changed', 0, () => (data) => [data.map((byte, index) => (index === 3 ? byte ^ 1 : byte))]],
  ['repeated', 1, () => (data) => [data, data]],
  [
    'reordered',
    0,
    (held = []) =>
      (data) =>
        held.unshift(data) === 2 ? held : [],
  ],
])('a %s frame ends the link', async (_name, delivered, tamper) => {
  const { appender, reader } = sealedPair();
  await pass();
  appender.pipe.tamper = tamper();
  appender.link.send(bytes('one'));
  appender.link.send(bytes('two'));
  await pass();
  expect(reader.ended).toEqual({ cause: 'fault', reason: 'a frame was changed, repeated or out of order' });
  expect(reader.got).toHaveLength(delivered);
});

test('a frame sent back to its sender ends the link', async () => {
  const { appender } = sealedPair();
  await pass();
  appender.pipe.other = appender.pipe;
  appender.link.send(bytes('echo'));
  await pass();
  expect(appender.ended?.cause).toBe('fault');
});

test.each(['appender', 'reader'] as const)(
  'the %s with the right public key but not its secret is refused',
  async (role) => {
    const who = someCredentials();
    who[role].roleKeys.seed = keyPair().seed;
    const ends = sealedPair(who);
    await pass();
    const honest = ends[role === 'reader' ? 'appender' : 'reader'];
    expect(honest.link).toBeUndefined();
    expect(honest.ended?.reason).toBe(`the peer could not prove that it holds the ${role} key`);
  },
);

test("a reader key cannot act as appender, nor one appender under another's id", async () => {
  const [first, second] = [someCredentials(), someCredentials()];
  first.appender.roleKeys = first.reader.roleKeys;
  second.appender.identity.publicKey = keyPair().publicKey;
  const [byReaderKey, byOtherId] = [sealedPair(first), sealedPair(second)];
  await pass();
  expect(byReaderKey.reader.ended?.reason).toMatch(/not this session's appender key/);
  expect(byOtherId.reader.ended?.reason).toMatch(/could not prove/);
});

test('whoever carries the pipe cannot put in an ephemeral key of their own', async () => {
  const { appender, reader } = sealedPair(someCredentials(), (_, readerPipe) => {
    const swap = (text: string) => text.replace(/"ephemeral":"\w+"/, `"ephemeral":"09${'00'.repeat(31)}"`);
    readerPipe.tamper = (data) => [bytes(swap(Buffer.from(data).toString()))];
  });
  await pass();
  expect([appender.link, reader.link]).toEqual([undefined, undefined]);
  expect(reader.ended?.cause).toBe('fault');
});

test('an idle link stays up, and a silent one is lost within 15 s', async () => {
  const { appender, reader } = sealedPair();
  await pass(600_000);
  expect(reader.ended).toBeUndefined();
  appender.pipe.tamper = () => [];
  await pass(14_000);
  expect(reader.ended).toEqual({ cause: 'lost', reason: 'the peer fell silent' });
});

test('closing delivers what was sent, then the reason', async () => {
  const { appender, reader } = sealedPair();
  await pass();
  appender.link.send(bytes('last'));
  await appender.link.close('finished');
  expect(reader.got).toEqual([bytes('last')]);
  expect(reader.ended).toEqual({ cause: 'closed-by-peer', reason: 'finished' });
});

test('between two readers each direction has a key of its own, and a reflected hello or proof is refused', () => {
  const { reader } = someCredentials();
  const dialler = startHandshake(reader, undefined, 'dialler');
  const answerer = startHandshake({ ...reader, identity: keyPair() }, undefined, 'answerer');
  const [near, far] = [dialler.accept(answerer.hello), answerer.accept(dialler.hello)];
  const [ours, theirs] = [near.finish(far.proof), far.finish(near.proof)];
  expect([ours.send, ours.receive]).toEqual([theirs.receive, theirs.send]);
  expect(ours.send).not.toEqual(ours.receive);
  expect(() => dialler.accept(dialler.hello)).toThrow(/our own/);
  expect(() => near.finish(near.proof)).toThrow(/could not prove/);
});
