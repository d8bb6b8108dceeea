// Serves programs that take their output's terminal for the keyboard's: curses sets its modes on standard
// output, and pagers such as less both set them on standard error and read keys from it.
import { openSync, writeSync } from 'node:fs';
import { ReadStream } from 'node:tty';
import type { Capture } from './output.ts';
import { inForeground } from './process-state.ts';
import { stty } from './stty.ts';

/** Nothing reports a change of modes, so look when a program switches keypad or screen, or shows a pager's prompt. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what it looks for
const INTERACTIVE = /\x1b\[(?:\?(?:1|47|1049)[hl]|7m)/;
const LOOK_MS = 150;
const LOOKS = 8;

export class ModeMirror {
  /** less draws on one output and sets the modes of the other. */
  private static readonly running = new Set<ModeMirror>();
  private timer: NodeJS.Timeout | undefined;
  private looksLeft = 0;
  private applied: string | undefined;
  private ours: string | undefined;
  private keyboard: ReadStream | undefined;

  /** `initial` is the capture's modes as `stty -g` gives them, and `descriptor` is where its output goes. */
  constructor(
    private readonly capture: Capture,
    private readonly initial: string,
    private readonly descriptor: 1 | 2,
  ) {
    ModeMirror.running.add(this);
    // The shell has set its own modes meanwhile.
    process.on('SIGCONT', () => {
      this.applied = undefined;
    });
  }

  static notice(chunk: Buffer): void {
    const interactive = chunk.includes(0x1b) && INTERACTIVE.test(chunk.toString('latin1'));
    for (const mirror of ModeMirror.running) {
      if (interactive) mirror.looksLeft = LOOKS;
      // What a program prints after leaving its screen needs our own modes back first.
      if (mirror.applied ? mirror.looksLeft > 0 : interactive && !mirror.timer) mirror.look();
    }
  }

  end(): void {
    ModeMirror.running.delete(this);
    clearTimeout(this.timer);
    this.restore();
  }

  private look(): void {
    clearTimeout(this.timer);
    this.looksLeft--;
    const modes = this.capture.destroyed ? undefined : stty(this.capture.writeEnd, '-g');
    const changed = modes !== undefined && modes !== this.initial;
    if (!changed) this.restore();
    else if (modes !== this.applied && inForeground()) this.apply(modes);
    this.timer = changed || this.looksLeft > 0 ? setTimeout(() => this.look(), LOOK_MS).unref() : undefined;
  }

  private apply(modes: string): void {
    this.ours ??= stty(this.descriptor, '-g');
    this.applied = modes;
    stty(this.descriptor, modes, 'opost');
    if (this.descriptor === 1) return;
    this.keyboard ??= new ReadStream(openSync('/dev/tty', 'r'))
      .on('data', (keys: Buffer) => this.type(keys))
      .on('error', () => {});
  }

  private type(keys: Buffer): void {
    try {
      writeSync(this.capture.readEnd, keys);
    } catch {
      // Its input is full, and a terminal drops keys then too.
    }
  }

  private restore(): void {
    this.keyboard?.destroy();
    if (this.ours && inForeground()) stty(this.descriptor, this.ours);
    this.keyboard = this.ours = this.applied = undefined;
  }
}
