// Which entries the list shows: the orange and red buttons, and the typed filter.

import { LEVELS } from '../reader/decode/entry.ts';
import { parseFilter } from '../reader/filter/parse.ts';
import type { Row, Rows } from '../reader/store/rows.ts';
import { rowMatcher } from '../reader/store/select.ts';

export type Hue = 'orange' | 'red';

export class Selection {
  orange = false;
  red = false;
  text = '';
  lastRun: string | undefined;
  matchesText: (row: Row) => boolean = () => true;

  constructor(private readonly store: Rows) {}

  get isActive(): boolean {
    return this.orange || this.red || this.text !== '';
  }

  /** Throws a UsageError for a malformed filter, and then changes nothing. */
  setText(text: string): void {
    this.matchesText = rowMatcher(this.store, parseFilter(text), () => this.lastRun);
    this.text = text.trim();
  }

  /** With both buttons on, either will do. */
  matchesHues(row: Row): boolean {
    const [color, level] = [this.store.whole(row)?.color, LEVELS[this.store.level(row)]];
    if (this.orange && (color === 'orange' || level === 'warn')) return true;
    if (this.red && (color === 'red' || level === 'error' || level === 'fatal')) return true;
    return !this.orange && !this.red;
  }
}
