// Ray's confetti, falling over the text.
import { type Line, overlay, span } from './text.ts';

const DURATION_MS = 2500;
const CELLS_PER_PIECE = 24;
const MAX_PIECES = 200;
const SHAPES = '■*•+°';
const COLOURS = ['91', '92', '93', '94', '95', '96'];

export class Confetti {
  private started = Number.NEGATIVE_INFINITY;
  /** Each from 0 to 1. */
  private pieces: { across: number; lag: number; sway: number }[] = [];

  get falling(): boolean {
    return performance.now() - this.started < DURATION_MS;
  }

  start(): void {
    if (this.falling) return;
    this.started = performance.now();
    this.pieces = Array.from({ length: MAX_PIECES }, () => ({
      across: Math.random(),
      lag: Math.random(),
      sway: Math.random(),
    }));
  }

  scatter(lines: Line[], width: number): void {
    if (!this.falling) return;
    const progress = (performance.now() - this.started) / DURATION_MS;
    const pieces = this.pieces.slice(0, Math.ceil((width * lines.length) / CELLS_PER_PIECE));
    for (const [index, { across, lag, sway }] of pieces.entries()) {
      const row = Math.floor((progress * (2 + sway) - lag) * lines.length);
      const column = Math.round(across * width + 2 * Math.sin(progress * 12 + sway * 6));
      const line = lines[row];
      const piece = span(SHAPES.charAt(index % SHAPES.length), COLOURS[index % COLOURS.length]);
      if (line && column >= 0 && column < width) lines[row] = overlay(line, column, piece);
    }
  }
}
