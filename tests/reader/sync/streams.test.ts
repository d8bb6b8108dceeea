import { expect, test } from 'vitest';
import { archiveProofHolds, proveArchive } from '../../../protocol/session/archive-proof.ts';
import { keyPair } from '../../../protocol/session/keys.ts';
import { encodeMessage, headOf } from '../../../protocol/stream/messages.ts';
import { Streams } from '../../../reader/sync/streams.ts';
import { someCredentials } from '../../support/memory-pipe.ts';
import { batchOf, sourceInfo } from '../../support/records.ts';

function linkFrom(remoteId: string) {
  const link = { remoteId, path: 'direct', send() {}, close() {}, onMessage(_: Uint8Array) {} };
  new Streams({ batch: () => new Promise(() => {}), gap() {}, source() {} }).add(link);
  return (head, batches = []) => link.onMessage(encodeMessage(head, batches));
}

test('an appender cannot speak for another source', () => {
  const offer = { type: 'offer', source: sourceInfo('other'), from: 0, last: 0, state: 'live' };
  expect(() => linkFrom('me')({ type: 'source', source: sourceInfo('other') })).toThrow(/spoke for another/);
  expect(() => linkFrom('me')(offer)).toThrow(/spoke for other/);
  expect(() => linkFrom('me')({ type: 'archive', readerKey: '00'.repeat(32), sig: '00'.repeat(64) })).toThrow(
    /posed as the archiver/,
  );
});

test('a sender may not skip records, end early, or overrun its credit', () => {
  const subscribed = () => {
    const send = linkFrom('me');
    send({ type: 'source', source: sourceInfo('me') });
    return {
      send,
      sendBatch: (batch) => send({ type: 'batches', feed: 1, batches: [headOf(batch)] }, [batch]),
    };
  };
  expect(() => subscribed().sendBatch(batchOf(2, ['b']))).toThrow(/record 2 came after 0/);
  expect(() => subscribed().send({ type: 'end', feed: 1, last: 1, exit: { code: 0, signal: null } })).toThrow(
    /sent only 0/,
  );
  const { sendBatch } = subscribed();
  sendBatch({ first: 1, count: 1, data: new Uint8Array(2e6) });
  expect(() => sendBatch(batchOf(2, ['b']))).toThrow(/without credit/);
});

test("an archiver's proof needs the reader key, and holds on its own link only", () => {
  const { reader, appender } = someCredentials();
  const ends = { token: reader.token, archiverId: 'a', readerId: 'r' };
  const proof = proveArchive(ends, reader.roleKeys);
  expect(archiveProofHolds(ends, proof)).toBe(true);
  expect(archiveProofHolds({ ...ends, archiverId: 'b' }, proof)).toBe(false);
  expect(archiveProofHolds(ends, proveArchive(ends, appender.roleKeys))).toBe(false);
  expect(archiveProofHolds(ends, proveArchive(ends, { ...reader.roleKeys, seed: keyPair().seed }))).toBe(
    false,
  );
});
