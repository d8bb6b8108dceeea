// Carries one output of a command to us, through a pipe or a pseudo-terminal.
import { closeSync, readSync } from 'node:fs';
import type { OnReadOpts, Socket } from 'node:net';
import { Readable } from 'node:stream';

const CHUNK_BYTES = 64 * 1024;
const POLL_MS = 5;
/** More than a pipe or terminal holds, and a bound where a background process never stops writing. */
const POLL_BYTES = 256 * 1024;

/**
 * The event loop cannot be trusted with the end: macOS may never report that of a FIFO, and Node takes a
 * terminal's hang-up for it while data is left. So we hold the writing end too, and ask once the command has gone.
 */
export class Capture extends Readable {
  private readonly buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  private readonly socket: Socket;
  private polling = false;
  private holding = true;
  private timer: NodeJS.Timeout | undefined;

  /** `readEnd` must not block, and `open` makes a socket of it. */
  constructor(
    readonly readEnd: number,
    readonly writeEnd: number,
    open: (options: { onread: OnReadOpts }) => Socket,
  ) {
    super();
    this.socket = open({
      onread: { buffer: this.buffer, callback: (length) => this.deliver(this.copy(length)) },
    });
    this.socket.on('error', () => this.push(null));
  }

  /** Call when the command has exited. The stream ends once no other process can write to it. */
  expectEnd(): void {
    this.polling = true;
    this.socket.pause();
    this.poll();
  }

  override _read(): void {
    if (this.polling) this.pollSoon();
    else this.socket.resume();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    clearTimeout(this.timer);
    this.socket.destroy();
    this.letGo();
    done(error);
  }

  /** Gives whether more is wanted. */
  protected deliver(chunk: Buffer): boolean {
    return this.push(chunk);
  }

  /** What is waiting, without a turn of the event loop. */
  protected readWaiting(): Buffer {
    return this.copy(this.destroyed ? 0 : (this.readNow() ?? 0));
  }

  private copy(length: number): Buffer {
    return Buffer.from(this.buffer.subarray(0, length));
  }

  /** Takes all that an exited command can have left in one go, whatever the pace of our reader. */
  private poll(): void {
    this.timer = undefined;
    let wanted = true;
    for (let taken = 0; taken < POLL_BYTES && !this.destroyed; ) {
      const length = this.readNow();
      if (length === 0) {
        this.push(null);
        return;
      }
      taken += length ?? 0;
      if (length !== undefined) wanted = this.deliver(this.copy(length));
      // Only now that it is empty: macOS discards what a closed terminal holds.
      else if (this.holding) this.letGo();
      else break;
    }
    if (wanted && !this.destroyed) this.pollSoon();
  }

  private pollSoon(): void {
    this.timer ??= setTimeout(() => this.poll(), POLL_MS);
  }

  /** Undefined if more may come. A terminal without writers gives an error instead of 0. */
  private readNow(): number | undefined {
    try {
      return readSync(this.readEnd, this.buffer);
    } catch (error) {
      return (error as NodeJS.ErrnoException).code === 'EAGAIN' ? undefined : 0;
    }
  }

  private letGo(): void {
    if (this.holding) closeSync(this.writeEnd);
    this.holding = false;
  }
}
