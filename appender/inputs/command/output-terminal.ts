// A pseudo-terminal that stands in for ours as one output of a command. It is nobody's controlling terminal.
import { closeSync, constants, openSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isatty, ReadStream } from 'node:tty';
import { Interleaver, type Piece } from './interleaver.ts';
import { ModeMirror } from './mode-mirror.ts';
import { Capture } from './output.ts';
import { stty } from './stty.ts';

/** Enough to empty a terminal, and a bound in a flood. */
const MAX_ROUNDS = 32;

/** node-pty's own `open` reads from both ends, and so would take the keys meant for a pager. */
interface Binding {
  open(columns: number, rows: number): { master: number; slave: number; pty: string };
  resize(master: number, columns: number, rows: number): void;
}

export class OutputTerminal extends Capture {
  private readonly mirror: ModeMirror;
  private shared: { other: OutputTerminal; interleaver: Interleaver<OutputTerminal> } | undefined;

  /** Undefined unless `descriptor` is a terminal, and node-pty and stty are there. */
  static open(descriptor: 1 | 2): OutputTerminal | undefined {
    if (process.platform === 'win32' || !isatty(descriptor)) return undefined;
    try {
      const load = createRequire(import.meta.url);
      const binding: Binding = load('@lydell/node-pty/requireBinary.js').requireBinary('pty.node');
      const { columns, rows } = screenOf(descriptor);
      const { master, slave, pty } = binding.open(columns, rows);
      // Opened anew, it blocks as a terminal should, and is not inherited.
      const writeEnd = openSync(pty, constants.O_RDWR | constants.O_NOCTTY);
      closeSync(slave);
      // Our terminal will process the output, and once is enough.
      const modes = stty(writeEnd, '-opost') === undefined ? undefined : stty(writeEnd, '-g');
      if (modes) return new OutputTerminal(binding, master, writeEnd, descriptor, modes);
      for (const end of [master, writeEnd]) closeSync(end);
    } catch {
      // A pipe will do.
    }
    return undefined;
  }

  private constructor(
    binding: Binding,
    master: number,
    writeEnd: number,
    private readonly descriptor: 1 | 2,
    modes: string,
  ) {
    super(master, writeEnd, (options) => new ReadStream(master, options as object));
    this.mirror = new ModeMirror(this, modes, descriptor);
    const screen = screenOf(descriptor);
    screen.on('resize', () => {
      if (this.destroyed) return;
      binding.resize(master, screen.columns, screen.rows);
      // The command was told when we were, and may have read the old size.
      process.kill(0, 'SIGWINCH');
    });
    // A suspended job is not told.
    process.on('SIGCONT', () => process.emit('SIGWINCH', 'SIGWINCH'));
  }

  shareScreenWith(other: OutputTerminal): void {
    const interleaver = new Interleaver<OutputTerminal>();
    this.shared = { other, interleaver };
    other.shared = { other: this, interleaver };
  }

  protected override deliver(chunk: Buffer): boolean {
    ModeMirror.notice(chunk);
    if (!this.shared) return this.push(chunk);
    const { other, interleaver } = this.shared;
    const ours = [chunk];
    const theirs: Buffer[] = [];
    // Until both are empty, something written before what we have may be unread.
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const [their, our] = [other.readWaiting(), this.readWaiting()];
      if (their.length + our.length === 0) break;
      theirs.push(their);
      ours.push(our);
      for (const more of [their, our]) ModeMirror.notice(more);
    }
    const own: Piece<OutputTerminal> = [this, Buffer.concat(ours)];
    const others: Piece<OutputTerminal> = [other, Buffer.concat(theirs)];
    // Standard output first: a crash follows what led to it.
    const pieces = this.descriptor === 1 ? interleaver.order(own, others) : interleaver.order(others, own);
    for (const [terminal, bytes] of pieces) terminal.push(bytes);
    return this.readableLength < this.readableHighWaterMark;
  }

  override expectEnd(): void {
    this.mirror.end();
    super.expectEnd();
  }
}

function screenOf(descriptor: 1 | 2): NodeJS.WriteStream {
  return descriptor === 1 ? process.stdout : process.stderr;
}
