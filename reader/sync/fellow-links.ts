// A reader's links to its fellows, over which it takes runs, hands them on and has company. Loaded when the first
// fellow appears.

import { Allowance } from '../../protocol/common/allowance.ts';
import { messageOf, ProtocolError } from '../../protocol/errors.ts';
import { Giver } from '../../protocol/history/giver.ts';
import type { Holdings } from '../../protocol/history/holdings.ts';
import { decodeFellowMessage, sendToFellow } from '../../protocol/history/messages.ts';
import type { Link } from '../../protocol/link/link.ts';
import { Fellows } from '../../protocol/peer/fellows.ts';
import { identityOf } from '../../protocol/peer/routes.ts';
import type { Signaling } from '../../protocol/peer/signaling.ts';
import { FELLOW_PREFIX, type PeerInfo } from '../../protocol/signaling/messages.ts';
import type { TakerContext } from './taker.ts';
import { Taker } from './taker.ts';

/** Takes what fellows say beside handing on. */
export interface FellowListener {
  add(link: Link): void;
  remove(link: Link): void;
  /** Gives whether it was a message that must wait for its turn. Throwing cuts the fellow off. */
  receive(link: Link, bytes: Uint8Array): boolean;
}

export interface FellowContext extends Omit<TakerContext, 'expectsHolders' | 'hasLeft'> {
  holdings?: Holdings;
  listener?: FellowListener;
  onLink(link: Link): void;
}

/** These wait for their turn, so none of them can flood. */
const IN_TURN = ['fetch', 'stretch', 'no_stretch'];
const OTHER_MESSAGES = { perSecond: 10, burst: 100 };

export class FellowLinks {
  private readonly fellows: Fellows;
  private readonly taker: Taker;
  private readonly giver: Giver | undefined;

  constructor(
    signaling: Signaling,
    private readonly context: FellowContext,
  ) {
    this.taker = new Taker({
      ...context,
      expectsHolders: () => this.expected.length > 0,
      hasLeft: (id) => signaling.state.state === 'online' && !signaling.fellows.has(FELLOW_PREFIX + id),
    });
    this.giver = context.holdings && new Giver(context.token, context.holdings);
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
    this.taker.close();
    return this.fellows.close();
  }

  private get expected(): string[] {
    return this.fellows.expected.filter(({ holds }) => holds).map(({ peerId }) => identityOf(peerId));
  }

  private add(link: Link, { holds, peerId }: PeerInfo): void {
    const { listener, onLink, warn } = this.context;
    const allowance = new Allowance(OTHER_MESSAGES.perSecond, OTHER_MESSAGES.burst);
    link.onEnd = () => {
      this.giver?.remove(link);
      this.taker.remove(link);
      listener?.remove(link);
    };
    link.onMessage = (bytes) => {
      const message = decodeFellowMessage(bytes);
      try {
        const isInTurn = message ? IN_TURN.includes(message.head.type) : listener?.receive(link, bytes);
        if (!isInTurn && allowance.spend(1) > 0) throw new ProtocolError('it sent too many messages');
      } catch (error) {
        warn(`Cut off another reader: ${messageOf(error)}.`);
        return this.fellows.dismiss(peerId, messageOf(error));
      }
      if (!message) return;
      this.giver?.receive(link, message.head);
      this.taker.receive(link, message.head, message.batches);
    };
    onLink(link);
    listener?.add(link);
    this.giver?.add(link);
    if (holds) this.taker.add(link);
    else sendToFellow(link, { type: 'sated' });
  }
}
