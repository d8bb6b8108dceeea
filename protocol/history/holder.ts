// A peer that only holds: it joins as a reader, reads nothing, and hands on what it has.

import type { Link } from '../link/link.ts';
import { Fellows } from '../peer/fellows.ts';
import type { PeerOptions } from '../peer/signaling.ts';
import { Signaling } from '../peer/signaling.ts';
import { Giver } from './giver.ts';
import type { Holdings } from './holdings.ts';
import { decodeFellowMessage, sendToFellow } from './messages.ts';
export class Holder {
  readonly signaling: Signaling;
  private readonly fellows: Fellows;
  private readonly giver: Giver;

  constructor(options: PeerOptions, holdings: Holdings, onChange: () => void = () => {}) {
    const ignore = (): void => {};
    this.signaling = new Signaling(
      { ...options, holds: true, onlyHolds: true },
      { onChange, onJoin: ignore, onLeave: ignore, onMessage: ignore },
    );
    this.giver = new Giver(options.ticket.token, holdings);
    this.fellows = new Fellows(this.signaling, { onLink: (link) => this.serve(link), onChange: ignore });
    this.fellows.start();
  }

  /** Whether leaving now would cut a reader short. */
  get busy(): boolean {
    return this.giver.busy || this.fellows.expected.length > 0;
  }

  async close(): Promise<void> {
    this.giver.close();
    await this.fellows.close();
    this.signaling.close();
  }

  private serve(link: Link): void {
    this.giver.add(link);
    link.onEnd = () => this.giver.remove(link);
    link.onMessage = (bytes) => {
      const message = decodeFellowMessage(bytes);
      if (message) this.giver.receive(link, message.head);
    };
    sendToFellow(link, { type: 'sated' });
  }
}
