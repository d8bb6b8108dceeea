// Signed runs in memory, and holders and takers inside the test's own process.

import { Signer } from '../../appender/publish/signer.ts';
import { signatureOf, vouch } from '../../protocol/history/chain.ts';
import { isDueAfter } from '../../protocol/history/holdings.ts';
import { decodeFellowMessage, sendToFellow } from '../../protocol/history/messages.ts';
import { Fellows } from '../../protocol/peer/fellows.ts';
import { nodePlatform } from '../../protocol/peer/platform.node.ts';
import { Signaling } from '../../protocol/peer/signaling.ts';
import { idOf } from '../../protocol/session/proof.ts';
import type { Ticket } from '../../protocol/session/url.ts';
import { decodeBatch } from '../../protocol/stream/batch.ts';
import { headOf } from '../../protocol/stream/messages.ts';
import type { Stretch } from '../../protocol/stream/record.ts';
import { Reader } from '../../reader/sync/reader.ts';
import type { PastOrder } from '../../reader/sync/taker.ts';
import { credentialsOf } from './memory-pipe.ts';
import { onCleanup } from './processes.ts';
import { batchOf, sourceInfo } from './records.ts';
/** A stretch for each list of texts, and one for the end. */
export function signedRun(ticket: Ticket, stretchTexts: string[][], started = 0) {
  const credentials = credentialsOf(ticket);
  const source = sourceInfo(idOf(credentials), { shared: true, started });
  const provenance = vouch(credentials, source);
  const stretches: Stretch[] = [];
  const signer = new Signer(credentials, provenance, (stretch) => stretches.push(stretch));
  let next = 1;
  for (const texts of stretchTexts) {
    for (const text of texts) signer.add(batchOf(next++, [text]));
    signer.flush();
  }
  signer.end({ code: 1, signal: null });
  return { id: source.id, credentials, provenance, stretches, started };
}

/**
 * Says it has the whole run, and sends these stretches unchecked. Counts the questions in `asked`, and answers once
 * `gate` opens, or closes the link where `breaksLink` says so.
 */
export function rawHolder(
  ticket: Ticket,
  { id, provenance, stretches, started = 0 },
  last: number,
  gate?: Promise<void>,
) {
  const ignore = () => {};
  const state = { asked: 0, breaksLink: () => false };
  const signaling = new Signaling(
    { ticket, platform: nodePlatform, holds: true, onlyHolds: true },
    { onChange: ignore, onJoin: ignore, onLeave: ignore, onMessage: ignore },
  );
  const answer = async (link, head) => {
    if (head.type === 'want')
      sendToFellow(link, { type: 'held', runs: [{ id, started, first: 1, last, ended: true }] });
    if (head.type !== 'fetch') return;
    state.asked++;
    if (state.breaksLink()) return link.close('the link broke');
    await gate;
    const stretch = stretches.find((one) => isDueAfter(head.after, one));
    if (!stretch) return sendToFellow(link, { type: 'no_stretch' });
    sendToFellow(
      link,
      { type: 'stretch', provenance, signature: signatureOf(stretch), batches: stretch.batches.map(headOf) },
      stretch.batches,
    );
  };
  const fellows = new Fellows(signaling, {
    onChange: ignore,
    onLink(link) {
      link.onMessage = (bytes) => answer(link, decodeFellowMessage(bytes).head);
    },
  });
  fellows.start();
  onCleanup(() => fellows.close().then(() => signaling.close()));
  return Object.assign(state, { signaling });
}

/** A reader that takes everything. */
export function handedTo(ticket: Ticket, past: PastOrder = 'newest-first') {
  const got = { texts: [] as string[], missed: 0, warnings: [] as string[], states: new Set<string>() };
  const reader = new Reader({
    ticket,
    platform: nodePlatform,
    past,
    sink: {
      batch: (_source, batch) => void got.texts.push(...decodeBatch(batch).map(({ text }) => text)),
      gap(_source, { count }) {
        got.missed += count;
      },
      source: ({ state }) => void got.states.add(state),
      warn: (message) => got.warnings.push(message),
    },
  });
  onCleanup(() => reader.close());
  return Object.assign(got, { reader });
}
