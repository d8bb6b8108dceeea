// Counts the entries read so far on one line of a terminal, once the wait is long enough to notice.
import { holdMessagesWhile, isSilenced, plural } from './say.ts';

const FIRST_MS = 300;
const EVERY_MS = 100;
const CLEAR_LINE = '\r\x1b[K';

export class Progress {
  private count = 0;
  private due = performance.now() + FIRST_MS;
  private shown = false;
  private wanted = process.stderr.isTTY && process.env.TERM !== 'dumb' && !isSilenced();

  add(count: number): void {
    this.count += count;
    if (!this.wanted || performance.now() < this.due) return;
    this.due = performance.now() + EVERY_MS;
    if (!this.shown) holdMessagesWhile(() => true);
    this.shown = true;
    process.stderr.write(`${CLEAR_LINE}Reading: ${plural(this.count, 'entry', 'entries')}`);
  }

  end(): void {
    this.wanted = false;
    if (!this.shown) return;
    process.stderr.write(CLEAR_LINE);
    holdMessagesWhile();
  }
}
