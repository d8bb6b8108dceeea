// The other readers: who they are, and what they offer this one to look at.

import { signal } from '@preact/signals';
import { ProtocolError } from '../../../protocol/errors.ts';
import type { Link } from '../../../protocol/link/link.ts';
import { decodeMessage, encodeMessage } from '../../../protocol/stream/messages.ts';
import type { Introduction } from '../../../protocol/together/introduction.ts';
import { parseTogetherMessage, type TogetherMessage } from '../../../protocol/together/messages.ts';
import type { FellowListener } from '../../sync/fellow-links.ts';
import type { NoteExchange, Send } from '../../together/note-exchange.ts';

export interface Person extends Introduction {
  id: string;
}

export interface Offer {
  from: Person;
  /** As it stands in an address. */
  view: string;
}

const MAX_OFFERS = 3;

export class Company implements FellowListener {
  readonly people = signal<Person[]>([]);
  readonly offers = signal<Offer[]>([]);
  /** A fellow has two links for a moment when it leaves the relay. */
  private readonly links = new Map<Link, { send: Send; person?: Person }>();
  private readonly flooders = new Set<string>();

  constructor(private readonly exchange: NoteExchange) {}

  add(link: Link): void {
    const send: Send = (message) => link.send(encodeMessage<TogetherMessage>(message));
    this.links.set(link, { send });
    this.exchange.add(send);
  }

  remove(link: Link): void {
    const fellow = this.links.get(link);
    if (fellow) this.exchange.remove(fellow.send);
    this.links.delete(link);
    this.listPeople();
  }

  receive(link: Link, bytes: Uint8Array): boolean {
    const [fellow, message] = [this.links.get(link), decodeMessage(bytes, parseTogetherMessage)?.head];
    if (!fellow || !message) return false;
    if (message.type === 'here') {
      fellow.person = { ...message, id: link.remoteId };
      this.listPeople();
    } else if (message.type === 'look') {
      const { person: from } = fellow;
      const others = this.offers.value.filter((offer) => offer.from.id !== link.remoteId);
      if (from) this.offers.value = [...others, { from, view: message.view }].slice(-MAX_OFFERS);
    } else {
      this.exchange.receive(fellow.send, message);
    }
    if (this.flooders.has(fellow.person?.author ?? '')) throw new ProtocolError('it wrote too many notes');
    return message.type === 'notes' || message.type === 'noted';
  }

  /** Whoever says that they are this author is cut off. */
  blame(author: string): void {
    this.flooders.add(author);
  }

  /** Gives how many readers were shown it. */
  offer(view: string): number {
    const tabs = [...this.links].filter(([, { person }]) => person?.kind === 'browser');
    for (const [, { send }] of tabs) send({ type: 'look', view });
    return new Set(tabs.map(([link]) => link.remoteId)).size;
  }

  dismiss(offer: Offer): void {
    this.offers.value = this.offers.value.filter((other) => other !== offer);
  }

  private listPeople(): void {
    const people = [...this.links.values()].flatMap(({ person }) => person ?? []);
    this.people.value = [...new Map(people.map((person) => [person.id, person])).values()];
  }
}
