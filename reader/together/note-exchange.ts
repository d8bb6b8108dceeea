// Passes notes between tabs until each has all that the others have. A tab sends a few and waits for the answer, so
// the receiver sets the pace, and one that passes on a flood is not taken for its cause.

import { Allowance } from '../../protocol/common/allowance.ts';
import { Recent } from '../../protocol/common/recent.ts';
import { ProtocolError } from '../../protocol/errors.ts';
import {
  MAX_HELD_NOTES,
  MAX_NOTES,
  markOf,
  NOTES_AT_ONCE,
  type Note,
  type TogetherMessage,
} from '../../protocol/together/messages.ts';
import { isSigned } from '../../protocol/together/note-signature.ts';
import type { Notebook } from './notebook.ts';

export type Send = (message: TogetherMessage) => void;

export interface ExchangeEvents {
  mayPass(note: Note): boolean;
  onNotes(): void;
  /** A note found no room. */
  onFull(): void;
  /** This author writes more than a person can. */
  onFlood(note: Note): void;
}

interface Partner {
  /** The marks of what it has, or was sent. Unset until it has said, which only a tab does. */
  has?: Set<string>;
  owesAnswer: boolean;
  answering?: ReturnType<typeof setTimeout>;
  pace: Allowance;
}

const LINK_NOTES_PER_SECOND = 20;
const AUTHOR = { perSecond: 2, burst: MAX_NOTES * 1.2, remembered: 1000 };

export class NoteExchange {
  private readonly partners = new Map<Send, Partner>();
  private readonly authors = new Recent<Allowance>(AUTHOR.remembered);

  constructor(
    private readonly notebook: Notebook,
    private readonly events: ExchangeEvents,
  ) {}

  add(send: Send): void {
    this.partners.set(send, {
      owesAnswer: false,
      pace: new Allowance(LINK_NOTES_PER_SECOND, MAX_HELD_NOTES),
    });
    this.ask([send]);
  }

  remove(send: Send): void {
    clearTimeout(this.partners.get(send)?.answering);
    this.partners.delete(send);
  }

  /** Call when notes that were refused may be wanted now. */
  ask(partners: Iterable<Send> = this.partners.keys()): void {
    const marks = this.notebook.held.map(markOf);
    for (const send of partners) send({ type: 'have', marks });
  }

  /** Call when there may be more to pass on. */
  offer(): void {
    const { held, keys } = this.notebook;
    const isOwn = ({ author }: Note): number => Number(author === keys.publicKey);
    // What was just written goes before a backlog.
    const notes = held
      .filter(this.events.mayPass)
      .reverse()
      .sort((a, b) => isOwn(b) - isOwn(a));
    for (const [send, partner] of this.partners) {
      const { has } = partner;
      if (!has || partner.owesAnswer) continue;
      if (has.size > 2 * MAX_HELD_NOTES)
        partner.has = new Set(held.map(markOf).filter((mark) => has.has(mark)));
      const next = notes.filter((note) => !has.has(markOf(note))).slice(0, NOTES_AT_ONCE);
      if (next.length === 0) continue;
      for (const note of next) partner.has?.add(markOf(note));
      partner.owesAnswer = true;
      send({ type: 'notes', notes: next });
    }
  }

  /** Throws a ProtocolError for a forged note, or a message out of turn. */
  receive(send: Send, message: TogetherMessage): void {
    const partner = this.partners.get(send);
    if (!partner) return;
    if (message.type === 'have') partner.has = new Set(message.marks);
    if (message.type === 'notes') this.take(send, partner, message.notes);
    if (message.type === 'noted') {
      if (!partner.owesAnswer) throw new ProtocolError('it answered notes that were not sent');
      partner.owesAnswer = false;
    }
    this.offer();
  }

  private take(send: Send, partner: Partner, notes: Note[]): void {
    if (partner.answering) throw new ProtocolError('it sent notes without waiting');
    partner.pace.owe(Math.max(1, notes.length));
    partner.answering = setTimeout(() => {
      partner.answering = undefined;
      send({ type: 'noted' });
    }, partner.pace.waitMs);
    try {
      for (const note of notes) {
        partner.has?.add(markOf(note));
        if (!this.notebook.wants(note)) continue;
        if (!isSigned(note)) throw new ProtocolError('it sent a note that its author did not write');
        if (this.isFlood(note)) this.events.onFlood(note);
        else if (!this.notebook.add(note)) this.events.onFull();
      }
    } finally {
      this.events.onNotes();
    }
  }

  private isFlood({ author, text }: Note): boolean {
    // A long session leaves many that were taken back, and those show nowhere.
    if (text === undefined || author === this.notebook.keys.publicKey) return false;
    const allowance = this.authors.get(author) ?? new Allowance(AUTHOR.perSecond, AUTHOR.burst);
    this.authors.set(author, allowance);
    return allowance.spend(1) > 0;
  }
}
