// The rows that fit on the screen, around the cursor.
import type { Entry } from '../../reader/decode/entry.ts';
import { plural } from '../../reader/format/terminal-text.ts';
import type { Listed } from '../history.ts';
import type { View } from '../view.ts';
import { type Columns, entryLines, noteLines } from './row.ts';
import { type Line, padded, REVERSE, rule, span, widthOf } from './text.ts';

const MAX_SOURCE_WIDTH = 18;

export class List {
  private columns: Columns = { width: 0, source: 0 };
  /** The rows of the last frame, most of which the next one shows again. */
  private drawn = new Map<Entry, Line[]>();

  constructor(private readonly view: View) {}

  /** The column only grows, so that the text does not jump about. */
  makeRoomFor(sourceName: string): void {
    const source = Math.min(MAX_SOURCE_WIDTH, widthOf([span(sourceName)]));
    if (source > this.columns.source) this.setColumns({ ...this.columns, source });
  }

  lines(width: number, height: number): Line[] {
    if (width !== this.columns.width) this.setColumns({ ...this.columns, width });
    const { view, drawn } = this;
    const { shown, dropped } = view.history;
    const { cursor, bottom, last } = view.places;
    if (cursor < 0) return [];
    this.drawn = new Map();
    const linesAt = (index: number): Line[] => this.rowLines(shown[index] as Listed, drawn);

    const lines = linesAt(cursor)
      .slice(0, height)
      .map((line) => (view.paused ? highlighted(line, width) : line));
    let [start, end] = [cursor, cursor];
    const extendTo = (limit: number): void => {
      while (end < limit && lines.length + linesAt(end + 1).length <= height) lines.push(...linesAt(++end));
    };
    extendTo(bottom);
    while (start > 0 && lines.length < height) lines.unshift(...linesAt(--start));
    if (start === 0 && dropped > 0 && (cursor === 0 ? lines.length <= height : lines.length < height)) {
      lines.unshift(rule(`${plural(dropped, 'older entry is', 'older entries are')} no longer kept`, width));
      if (lines.length > height) lines.pop();
    }
    extendTo(last);
    view.settle(shown[end] as Listed, end - start);
    return lines.slice(Math.max(0, lines.length - height));
  }

  private rowLines({ entry, note }: Listed, before: Map<Entry, Line[]>): Line[] {
    const lines =
      this.drawn.get(entry) ??
      before.get(entry) ??
      (note ? noteLines(entry, this.columns.width) : entryLines(entry, this.columns));
    this.drawn.set(entry, lines);
    return lines;
  }

  private setColumns(columns: Columns): void {
    this.columns = columns;
    this.drawn.clear();
  }
}

function highlighted(line: Line, width: number): Line {
  return padded(line, width).map(({ text }) => span(text, REVERSE));
}
