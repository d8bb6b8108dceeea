// A sealed link: authenticated, encrypted messages over a pipe, and a watch on the other side's life.

import { utf8ToBytes } from '@noble/hashes/utils.js';
import { messageOf, ProtocolError } from '../errors.ts';
import type { Path } from '../peer/state.ts';
import type { Credentials } from '../session/proof.ts';
import { FrameReader, FrameWriter } from './frames.ts';
import type { Side } from './handshake.ts';
import { dials, type LinkKeys, startHandshake } from './handshake.ts';
import type { Pipe } from './pipe.ts';

/** What each role accepts. An appender sends whole batches; a reader only asks and acknowledges. */
export const MAX_MESSAGE_BYTES = { reader: 8 * 1024 * 1024, appender: 64 * 1024 };
const HANDSHAKE_MS = 15_000;
// Silence is counted in ticks, not by the clock, so a process that was itself frozen blames nobody.
const TICK_MS = 2000;
const SILENT_TICKS = 6;
const SUSPECT_TICKS = 3;
const GOODBYE_MS = 1000;
const MAX_REASON_CHARS = 300;
const utf8 = new TextDecoder();

export interface LinkEnd {
  /** `fault`: the other side broke the protocol. `lost`: the pipe broke or fell silent. */
  cause: 'closed' | 'closed-by-peer' | 'lost' | 'fault';
  reason: string;
}

export class Link {
  /** May throw, which ends the link as the sender's fault. */
  onMessage: (message: Uint8Array) => void = () => {};
  /** Called once, however the link ends. */
  onEnd: (end: LinkEnd) => void = () => {};
  /** For the peer that made the link, as `onEnd` is for its user. */
  onRelease: (end: LinkEnd) => void = () => {};
  ended = false;
  readonly remoteId: string;
  /** The highest that both sides speak. */
  readonly version: number;
  private readonly writer: FrameWriter;
  private readonly reader: FrameReader;
  private readonly ticker = setInterval(() => this.tick(), TICK_MS);
  private ticksLeft = SILENT_TICKS;
  private sentAt = 0;
  private released = Promise.resolve();
  private release = (): void => {};

  constructor(
    private readonly pipe: Pipe,
    keys: LinkKeys,
    maxMessageBytes: number,
    /** When this side sent its proof, before which the other side can have sent no message. */
    readonly provedAt: number,
  ) {
    this.remoteId = keys.remoteId;
    this.version = keys.version;
    this.writer = new FrameWriter(keys.send, pipe.maxMessageBytes);
    this.reader = new FrameReader(keys.receive, maxMessageBytes);
    pipe.onMessage = (data) => this.receive(data);
    pipe.onClose = (reason) => {
      this.release();
      this.end({ cause: 'lost', reason });
    };
  }

  get path(): Path {
    return this.pipe.path;
  }

  send(message: Uint8Array): void {
    if (!this.ended) for (const frame of this.writer.message(message)) this.transmit(frame);
  }

  /** Resolves when the other side has had its chance to take what was sent. */
  close(reason: string, cause: 'closed' | 'fault' = 'closed'): Promise<void> {
    this.end({ cause, reason });
    return this.released;
  }

  /** There is a sign that the other side has gone, so give it less time to answer. */
  suspect(): void {
    if (this.ended) return;
    this.ticksLeft = Math.min(this.ticksLeft, SUSPECT_TICKS);
    this.transmit(this.writer.frame('ping'));
  }

  private receive(data: Uint8Array): void {
    try {
      const { kind, payload } = this.reader.read(data);
      if (this.ended) {
        if (kind === 'close') this.release();
        return;
      }
      this.ticksLeft = SILENT_TICKS;
      if (kind === 'message') this.onMessage(payload);
      if (kind === 'close')
        this.end({ cause: 'closed-by-peer', reason: utf8.decode(payload).slice(0, MAX_REASON_CHARS) });
      // A background tab's timers barely run, so it shows life by answering.
      const owed = kind === 'ping' || Date.now() - this.sentAt > TICK_MS;
      if (owed && kind !== 'pong' && !this.ended) this.transmit(this.writer.frame('pong'));
    } catch (error) {
      this.end({ cause: 'fault', reason: messageOf(error) });
    }
  }

  private tick(): void {
    if (--this.ticksLeft <= 0) this.end({ cause: 'lost', reason: 'the peer fell silent' });
    else if (this.ticksLeft < SILENT_TICKS - 1) this.transmit(this.writer.frame('ping'));
  }

  private transmit(frame: Uint8Array): void {
    this.sentAt = Date.now();
    this.pipe.send(frame);
  }

  private end(end: LinkEnd): void {
    if (this.ended) return;
    this.ended = true;
    clearInterval(this.ticker);
    if (end.cause === 'lost') this.pipe.close();
    else this.sayGoodbye(end.reason);
    this.onEnd(end);
    this.onRelease(end);
  }

  /** Closing a pipe drops what it has not sent, so wait for the other side's goodbye first. */
  private sayGoodbye(reason: string): void {
    this.released = new Promise((resolve) => {
      const timer = setTimeout(() => this.release(), GOODBYE_MS);
      this.release = () => {
        clearTimeout(timer);
        this.pipe.close();
        resolve();
      };
    });
    this.transmit(this.writer.frame('close', utf8ToBytes(reason.slice(0, MAX_REASON_CHARS))));
  }
}

export interface SealEvents {
  /** Set the link's handlers before returning. */
  onLink(link: Link): void;
  onFail(end: LinkEnd): void;
}

/** Runs the handshake over a fresh pipe. The side that dialled speaks first. Returns a function that gives up. */
export function seal(
  pipe: Pipe,
  me: Credentials,
  remoteId: string,
  events: SealEvents,
  side: Side = me.role,
): () => void {
  const handshake = startHandshake(me, undefined, side);
  const timer = setTimeout(() => fail({ cause: 'lost', reason: 'the handshake timed out' }), HANDSHAKE_MS);
  const abandon = (): void => {
    clearTimeout(timer);
    pipe.close();
  };
  const fail = (end: LinkEnd): void => {
    abandon();
    events.onFail(end);
  };
  const expect = (step: (text: string) => void): void => {
    pipe.onMessage = (data) => {
      try {
        step(utf8.decode(data));
      } catch (error) {
        fail({ cause: 'fault', reason: messageOf(error) });
      }
    };
  };

  pipe.onClose = (reason) => fail({ cause: 'lost', reason });
  expect((hello) => {
    const { proof, finish } = handshake.accept(hello);
    const provedAt = Date.now();
    expect((theirProof) => {
      const keys = finish(theirProof);
      if (keys.remoteId !== remoteId)
        throw new ProtocolError('the peer is not the one that the server announced');
      clearTimeout(timer);
      events.onLink(new Link(pipe, keys, MAX_MESSAGE_BYTES[me.role], provedAt));
    });
    if (!dials(side)) pipe.send(utf8ToBytes(handshake.hello));
    pipe.send(utf8ToBytes(proof));
  });
  if (dials(side)) pipe.send(utf8ToBytes(handshake.hello));
  return abandon;
}
