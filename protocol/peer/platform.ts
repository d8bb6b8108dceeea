// What a peer needs from Node or the browser: a socket and WebRTC.
import type { Pipe } from '../link/pipe.ts';
import type { Ticket } from '../session/url.ts';
import type { IceServer, RtcSignal } from '../signaling/messages.ts';

export const CHANNEL_LABEL = 'logs';
/** Under the 64 KiB that every WebRTC stack takes. */
export const RTC_MESSAGE_BYTES = 60 * 1024;

export interface SocketEvents {
  onMessage(text: string): void;
  /** Called once, and not after `close()`. `reason` names the cause and the remedy. */
  onClose(reason: string): void;
}

export interface Socket {
  send(text: string): void;
  close(): void;
}

export interface RtcOptions {
  /** Whether this side makes the offer. */
  initiator: boolean;
  /** Only these are ever contacted. */
  iceServers: IceServer[];
  onSignal(signal: RtcSignal): void;
  /** From here on, the pipe reports failure and closes the connection. */
  onOpen(pipe: Pipe): void;
  onFail(reason: string): void;
}

/** One try at a data channel. Calls nothing in the tick that made it, and nothing after `close()`. */
export interface RtcAttempt {
  signal(signal: RtcSignal): void;
  close(): void;
}

export interface Platform {
  /** `again` is true after a failure. */
  openSocket(ticket: Ticket, events: SocketEvents, again: boolean): Socket;
  connectRtc(options: RtcOptions): RtcAttempt;
  /** A hint that `connectRtc` may be needed soon. */
  prepareRtc?(): void;
}
