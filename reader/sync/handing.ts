// A reader's links to its fellows, over which it takes runs and hands them on. Loaded when the first fellow appears.

import { Giver } from '../../protocol/history/giver.ts';
import type { Holdings } from '../../protocol/history/holdings.ts';
import { decodeFellowMessage, sendToFellow } from '../../protocol/history/messages.ts';
import type { Link } from '../../protocol/link/link.ts';
import { Fellows } from '../../protocol/peer/fellows.ts';
import { identityOf } from '../../protocol/peer/routes.ts';
import type { Signaling } from '../../protocol/peer/signaling.ts';
import type { PeerInfo } from '../../protocol/signaling/messages.ts';
import type { TakerContext } from './taker.ts';
import { Taker } from './taker.ts';
export class Handing {
  private readonly fellows: Fellows;
  private readonly taker: Taker;
  private readonly giver: Giver | undefined;

  constructor(
    signaling: Signaling,
    holdings: Holdings | undefined,
    context: Omit<TakerContext, 'expectsHolders'>,
  ) {
    this.taker = new Taker({ ...context, expectsHolders: () => this.expected.length > 0 });
    this.giver = holdings && new Giver(context.token, holdings);
    this.fellows = new Fellows(signaling, {
      onLink: (link, peer) => this.add(link, peer),
      onChange: context.onChange,
    });
  }

  /** See `ReaderStatus`. */
  get asking(): number {
    return new Set([...this.expected, ...this.taker.asking]).size;
  }

  start(): void {
    this.fellows.start();
  }

  review(): void {
    this.taker.review();
  }

  close(): Promise<void> {
    this.giver?.close();
    return this.fellows.close();
  }

  private get expected(): string[] {
    return this.fellows.expected.filter(({ holds }) => holds).map(({ peerId }) => identityOf(peerId));
  }

  private add(link: Link, { holds }: PeerInfo): void {
    link.onEnd = () => {
      this.giver?.remove(link);
      this.taker.remove(link);
    };
    link.onMessage = (bytes) => {
      const message = decodeFellowMessage(bytes);
      if (!message) return;
      this.giver?.receive(link, message.head);
      this.taker.receive(link, message.head, message.batches);
    };
    this.giver?.add(link);
    if (holds) this.taker.add(link);
    else sendToFellow(link, { type: 'sated' });
  }
}
