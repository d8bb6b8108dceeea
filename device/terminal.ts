// Takes over the terminal, writes the lines that changed, and gives the terminal back as it was.
import { emitKeypressEvents, type Interface, type Key } from 'node:readline';
import { UsageError } from '../protocol/errors.ts';
import { paint } from '../reader/format/terminal-text.ts';
import { type Line, ONE_CELL_EACH, widthOf } from './screen/text.ts';

// The other screen, no cursor, and no wrapping: a terminal that measures a character otherwise spoils one line only.
const ENTER = '\x1b[?1049h\x1b[?25l\x1b[?7l\x1b[0m\x1b[2J';
// Clears first, for the Linux consoles that have only one screen.
const LEAVE = '\x1b[0m\x1b[2J\x1b[H\x1b[?7h\x1b[?25h\x1b[?1049l';
const [BEGIN_FRAME, END_FRAME] = ['\x1b[?2026h', '\x1b[?2026l'];
const ERASE_REST = '\x1b[K';
/** How long a lone Esc may still turn out to start an arrow key. */
const ESCAPE_MS = 50;
const DEFAULT_SIZE = { width: 80, height: 24 };

export interface TerminalEvents {
  onKey(key: Key): void;
  /** The screen needs drawing anew. */
  onDamage(): void;
  onHangUp(): void;
}

export class Terminal {
  private drawn: string[] = [];
  private entered = false;

  constructor(
    private readonly colour: boolean,
    private readonly events: TerminalEvents,
  ) {}

  /** A serial console reports no size. */
  get size(): { width: number; height: number } {
    const { columns, rows } = process.stdout;
    return columns && rows ? { width: columns, height: rows } : DEFAULT_SIZE;
  }

  open(): void {
    const { stdin, stdout } = process;
    const { onKey, onHangUp } = this.events;
    if (!stdout.isTTY || process.env.TERM === 'dumb')
      throw new UsageError('peertail device needs a terminal. To print entries, use "peertail read".');
    process.on('exit', () => this.leave());
    stdout.on('error', onHangUp).on('resize', () => this.repaint());
    if (stdin.isTTY) {
      emitKeypressEvents(stdin, { escapeCodeTimeout: ESCAPE_MS } as unknown as Interface);
      stdin.on('keypress', (_, key: Key) => onKey(key));
      stdin.on('error', onHangUp).on('end', onHangUp);
    }
    process.on('SIGTSTP', this.onStopSignal);
    this.enter();
  }

  draw(lines: Line[]): void {
    if (!this.entered) return;
    let output = '';
    for (const [row, line] of lines.entries()) {
      const text = this.encode(line);
      if (text !== this.drawn[row]) output += `\x1b[${row + 1};1H${text}`;
      this.drawn[row] = text;
    }
    if (output) process.stdout.write(BEGIN_FRAME + output + END_FRAME);
  }

  repaint(): void {
    this.drawn = [];
    this.events.onDamage();
  }

  /** Returns once the shell has brought the job back. Zero stands for the whole job, as Ctrl-Z does. */
  suspend(pid = 0): void {
    if (process.platform === 'win32' || !this.entered) return;
    this.leave();
    process.off('SIGTSTP', this.onStopSignal);
    process.kill(pid, 'SIGTSTP');
    process.on('SIGTSTP', this.onStopSignal);
    this.enter();
    // The size may have changed while another job had the terminal.
    process.kill(process.pid, 'SIGWINCH');
  }

  leave(): void {
    if (!this.entered) return;
    this.entered = false;
    process.stdout.write(LEAVE);
    if (process.stdin.isTTY) process.stdin.setRawMode(false);
  }

  private readonly onStopSignal = (): void => this.suspend(process.pid);

  private enter(): void {
    this.entered = true;
    if (process.stdin.isTTY) process.stdin.setRawMode(true);
    process.stdout.write(ENTER);
    this.repaint();
  }

  /** Writes over the old text where it can, since erasing first flickers. */
  private encode(line: Line): string {
    let text = '';
    for (const span of line) {
      const style = this.colour ? span.style : withoutColour(span.style);
      text += style && span.text ? paint(style, span.text) : span.text;
    }
    if (line.some((span) => !ONE_CELL_EACH.test(span.text))) return ERASE_REST + text;
    // After a full line the cursor stands on its last character, which erasing would take.
    return widthOf(line) < this.size.width ? text + ERASE_REST : text;
  }
}

function withoutColour(style: string): string {
  return style
    .split(';')
    .filter((code) => code.length === 1)
    .join(';');
}
