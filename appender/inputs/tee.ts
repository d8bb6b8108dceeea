// Passes a stream on byte for byte, and shows each chunk to an observer. Only the destination sets the pace.
import type { Readable, Writable } from 'node:stream';
import { finished } from 'node:stream/promises';

/** After a command's exit, how long and how much its output may go on before a background process is assumed. */
const LINGER_MS = 250;
const LINGER_BYTES = 4 * 1024 * 1024;

export interface TeeEvents {
  onChunk(chunk: Buffer): void;
  /** The destination has failed. After EPIPE the source is closed too, so that its writer learns of it. */
  onError(error: NodeJS.ErrnoException): void;
}

export class Tee {
  /** Resolves when the source has ended or failed, which it may have already. */
  readonly ended: Promise<void>;
  private failed = false;
  private paced = true;

  constructor(
    readonly from: Readable,
    private readonly to: Writable,
    private readonly events: TeeEvents,
  ) {
    this.ended = finished(from, { writable: false }).catch(() => {});
    from.on('data', this.pass);
    to.on('drain', () => from.listenerCount('data') > 0 && from.resume()).on('error', this.fail);
  }

  /** Takes what an exited writer has left. False if some other process still holds the source open. */
  async drain(): Promise<boolean> {
    let allowance = LINGER_BYTES;
    this.paced = false;
    const lingered = new Promise<boolean>((resolve) => {
      // Timers run before reads, so look once more.
      setTimeout(() => setImmediate(resolve, false), LINGER_MS);
      this.from.resume().on('data', (chunk: Buffer) => {
        allowance -= chunk.length;
        if (allowance < 0) resolve(false);
      });
    });
    const ended = await Promise.race([this.ended.then(() => true), lingered]);
    this.from.pause().removeAllListeners('data');
    return ended;
  }

  /** Resolves when the destination has taken everything. */
  flushed(): Promise<void> {
    return new Promise((resolve) => (this.failed ? resolve() : this.to.write('', () => resolve())));
  }

  private readonly pass = (chunk: Buffer): void => {
    if (!this.failed && !this.to.write(chunk) && this.paced) this.from.pause();
    this.events.onChunk(chunk);
  };

  private readonly fail = (error: NodeJS.ErrnoException): void => {
    if (this.failed) return;
    this.failed = true;
    // Node's own pipes are sockets, which report a reader that left data unread as a reset.
    if (error.code === 'ECONNRESET') error.code = 'EPIPE';
    if (error.code === 'EPIPE') this.from.destroy();
    else this.from.resume();
    this.events.onError(error);
  };
}
