// Passes sealed frames between peers that have no other path. A sender stops at a window of
// unacknowledged frames, so holding its acknowledgements back bounds both its rate and what waits here.

import { Allowance } from '../protocol/common/allowance.ts';
import { type Outgoing, RELAY_WINDOW, relayCost } from '../protocol/signaling/messages.ts';
import type { Member } from './sessions.ts';
import { idSeenBy } from './sessions.ts';

export type RelayRequest = Extract<Outgoing, { pipe: number }>;

/** One direction of a relay. */
class Flow {
  /** Undefined while closed. */
  pipe: number | undefined;
  private frames: { cost: number; sent: boolean }[] = [];
  private outstanding = 0;
  /** How many of the frames the receiver has acknowledged. */
  private taken = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly from: Member,
    private readonly to: Member,
    readonly allowance: Allowance,
  ) {}

  reset(pipe?: number): void {
    clearTimeout(this.timer);
    this.allowance.owe(this.outstanding);
    Object.assign(this, { pipe, frames: [], outstanding: 0, taken: 0 });
  }

  /** Returns false where the sender has overrun its window. */
  carry(pipe: number, data: string): boolean {
    if (this.outstanding >= RELAY_WINDOW) return false;
    const frame = { cost: relayCost(data), sent: false };
    this.frames.push(frame);
    this.outstanding += frame.cost;
    this.to.send({ type: 'relay_data', fromPeerId: idSeenBy(this.to, this.from), pipe, data }, () => {
      frame.sent = true;
      this.release();
    });
    return true;
  }

  /** Returns false where there was nothing to acknowledge. */
  acknowledge(): boolean {
    if (this.taken === this.frames.length) return false;
    this.taken++;
    this.release();
    return true;
  }

  private release(): void {
    clearTimeout(this.timer);
    while (this.pipe !== undefined && this.taken > 0 && this.frames[0]?.sent) {
      const { cost } = this.frames[0];
      const waitMs = this.allowance.spend(cost);
      if (waitMs > 0) {
        this.timer = setTimeout(() => this.release(), waitMs);
        return;
      }
      this.frames.shift();
      this.taken--;
      this.outstanding -= cost;
      this.from.send({ type: 'relay_ack', fromPeerId: idSeenBy(this.from, this.to), pipe: this.pipe });
    }
  }
}

export class Relays {
  open = 0;
  bytes = 0;
  /** By sender, then receiver. A closed flow stays, so that opening it again earns no new allowance. */
  private readonly flows = new Map<Member, Map<Member, Flow>>();

  constructor(private readonly bytesPerSecond: number) {}

  /** Returns whether the message was a relay's own traffic, which the message rate leaves out. */
  handle(sender: Member, target: Member, message: RelayRequest): boolean {
    const { pipe } = message;
    if (message.type === 'relay_open') {
      if (sender.info.role === 'reader') this.start(sender, target, pipe);
      return false;
    }
    if (this.flows.get(sender)?.get(target)?.pipe !== pipe) return false;
    if (message.type === 'relay_ack') return this.flow(target, sender).acknowledge();
    if (message.type === 'relay_data' && this.flow(sender, target).carry(pipe, message.data)) {
      this.bytes += message.data.length;
      return true;
    }
    const overrun = message.type === 'relay_data';
    const reason = overrun ? 'a peer sent more than the relay may hold' : message.reason;
    this.stop(sender, target);
    target.send({ type: 'relay_close', fromPeerId: idSeenBy(target, sender), pipe, reason });
    if (overrun) sender.send({ type: 'relay_close', fromPeerId: idSeenBy(sender, target), pipe, reason });
    return false;
  }

  leave(member: Member): void {
    for (const other of this.flows.get(member)?.keys() ?? []) {
      this.stop(member, other);
      this.flows.get(other)?.delete(member);
    }
    this.flows.delete(member);
  }

  private start(dialler: Member, answerer: Member, pipe: number): void {
    this.stop(dialler, answerer);
    const flows = [this.flow(dialler, answerer), this.flow(answerer, dialler)];
    if (flows.some(({ allowance }) => allowance.waitMs > 0)) {
      const reason = 'the last relay is still over its rate';
      dialler.send({ type: 'relay_close', fromPeerId: idSeenBy(dialler, answerer), pipe, reason });
      return;
    }
    this.open++;
    for (const flow of flows) flow.reset(pipe);
    answerer.send({ type: 'relay_open', fromPeerId: idSeenBy(answerer, dialler), pipe });
  }

  private stop(one: Member, other: Member): void {
    if (this.flow(one, other).pipe !== undefined) this.open--;
    this.flow(one, other).reset();
    this.flow(other, one).reset();
  }

  private flow(from: Member, to: Member): Flow {
    const outgoing = this.flows.get(from) ?? new Map<Member, Flow>();
    const flow =
      outgoing.get(to) ?? new Flow(from, to, new Allowance(this.bytesPerSecond, this.bytesPerSecond));
    this.flows.set(from, outgoing.set(to, flow));
    return flow;
  }
}
