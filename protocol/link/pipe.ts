// What a sealed link runs over: werift's and simple-peer's data channels, and the relay.
import type { Path } from '../peer/state.ts';

/** Delivers whole messages in order, or closes. Set the handlers in the tick in which you get it. */
export interface Pipe {
  readonly maxMessageBytes: number;
  readonly path: Path;
  onMessage: (data: Uint8Array) => void;
  /** Called once, and not after `close()`. */
  onClose: (reason: string) => void;
  /** Never throws or blocks. Credit keeps the queue short; a peer that lets it grow huge loses the pipe. */
  send(data: Uint8Array): void;
  close(): void;
}

const MAX_QUEUED_BYTES = 128 * 1024 * 1024;
// What a message costs in objects, which outweighs the bytes of a pong.
const MESSAGE_OVERHEAD_BYTES = 256;

/** Holds messages back until the transport has room for them. */
export abstract class QueuedPipe implements Pipe {
  abstract readonly maxMessageBytes: number;
  abstract readonly path: Path;
  onMessage: (data: Uint8Array) => void = () => {};
  onClose: (reason: string) => void = () => {};
  private queue: Uint8Array[] = [];
  private queuedBytes = 0;
  private closed = false;

  protected abstract hasRoom(): boolean;
  protected abstract transmit(data: Uint8Array): void;
  protected abstract release(): void;

  send(data: Uint8Array): void {
    if (this.closed) return;
    this.queue.push(data);
    this.queuedBytes += data.length + MESSAGE_OVERHEAD_BYTES;
    if (this.queuedBytes > MAX_QUEUED_BYTES) this.fail('the peer asks for more than it takes');
    else this.drain();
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
      while (this.queue[0] && this.hasRoom()) {
        const data = this.queue.shift() as Uint8Array;
        this.queuedBytes -= data.length + MESSAGE_OVERHEAD_BYTES;
        this.transmit(data);
      }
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
