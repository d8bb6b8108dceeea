// One input device, or a FIFO in its place. Never blocks: a read that waited would hold a thread, and our exit.
import { closeSync, constants, fstatSync, openSync, readSync, type Stats, statSync } from 'node:fs';
import { EventReader, type InputEvent } from './evdev.ts';

const buffer = Buffer.alloc(4096);

export class Input {
  private readonly descriptor: number;
  private readonly identity: Stats;
  private readonly events = new EventReader();

  /** Throws the system's error. */
  constructor(readonly path: string) {
    this.descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
    this.identity = fstatSync(this.descriptor);
    if (!this.identity.isDirectory()) return;
    this.close();
    throw new Error('it is a folder');
  }

  /** False once the path leads elsewhere, as after unplugging. */
  get isCurrent(): boolean {
    try {
      const { dev, ino } = statSync(this.path);
      return dev === this.identity.dev && ino === this.identity.ino;
    } catch {
      return false;
    }
  }

  /** What has come since the last call. Throws once the device is gone. */
  poll(): InputEvent[] {
    const { stackTraceLimit } = Error;
    // Nearly every read fails for want of data, and the stack trace is most of what that costs.
    Error.stackTraceLimit = 0;
    try {
      return this.events.read(buffer.subarray(0, readSync(this.descriptor, buffer)));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EAGAIN') return [];
      throw error;
    } finally {
      Error.stackTraceLimit = stackTraceLimit;
    }
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
