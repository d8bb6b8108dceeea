// What a sealed link runs over: werift's and simple-peer's data channels, and the relay.
import type { Path } from './peer/state.ts';

/** Delivers whole messages in order, or closes. Set the handlers in the tick in which you get it. */
export interface Pipe {
  readonly maxMessageBytes: number;
  readonly path: Path;
  onMessage: (data: Uint8Array) => void;
  /** Called once, and not after `close()`. */
  onClose: (reason: string) => void;
  /** Never throws or blocks. The queue has no bound of its own: the stream's credit bounds it. */
  send(data: Uint8Array): void;
  close(): void;
}

/** Holds messages back until the transport has room for them. */
export abstract class QueuedPipe implements Pipe {
  abstract readonly maxMessageBytes: number;
  abstract readonly path: Path;
  onMessage: (data: Uint8Array) => void = () => {};
  onClose: (reason: string) => void = () => {};
  private queue: Uint8Array[] = [];
  private closed = false;

  protected abstract hasRoom(): boolean;
  protected abstract transmit(data: Uint8Array): void;
  protected abstract release(): void;

  send(data: Uint8Array): void {
    if (this.closed) return;
    this.queue.push(data);
    this.drain();
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.queue = [];
    this.release();
  }

  /** For the transport, when it has room again. */
  drain(): void {
    try {
      while (this.queue[0] && this.hasRoom()) this.transmit(this.queue.shift() as Uint8Array);
    } catch {
      this.fail('sending failed');
    }
  }

  /** For the transport, when a message came. */
  deliver(data: Uint8Array): void {
    if (!this.closed) this.onMessage(data);
  }

  /** For the transport, when it broke or the other side closed it. */
  fail(reason: string): void {
    if (this.closed) return;
    this.close();
    this.onClose(reason);
  }
}
