// Which entries the list shows: the orange and red buttons, and the typed filter.
import type { Entry } from '../reader/decode/entry.ts';
import { type Matcher, matcher } from '../reader/filter/match.ts';
import { parseFilter } from '../reader/filter/parse.ts';

export type Hue = 'orange' | 'red';

export class Selection {
  orange = false;
  red = false;
  text = '';
  lastRun: string | undefined;
  matchesText: Matcher = () => true;

  get isActive(): boolean {
    return this.orange || this.red || this.text !== '';
  }

  /** Throws a UsageError for a malformed filter, and then changes nothing. */
  setText(text: string): void {
    this.matchesText = matcher(parseFilter(text), () => this.lastRun);
    this.text = text.trim();
  }

  /** With both buttons on, either will do. */
  matchesHues({ color, level }: Entry): boolean {
    if (this.orange && (color === 'orange' || level === 'warn')) return true;
    if (this.red && (color === 'red' || level === 'error' || level === 'fatal')) return true;
    return !this.orange && !this.red;
  }
}
