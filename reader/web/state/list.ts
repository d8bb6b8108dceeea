// The page's side of the list: the rows to draw, and the moves that ask for others.
import { batch, signal } from '@preact/signals';
import type { EngineClient } from '../engine/client.ts';
import type { Frame, Move, Shown } from '../engine/messages.ts';
import { notifyError } from './notices.ts';

export interface Drawn extends Omit<Frame, 'rows'> {
  rows: Shown[];
}

const LEAST_ROW_HEIGHT = 22;

export class List {
  readonly frame = signal<Drawn>({
    held: 0,
    total: 0,
    start: 0,
    rows: [],
    newer: 0,
    following: true,
    moves: 0,
  });
  readonly following = signal(true);
  readonly paused = signal(false);
  /** Lets the view notice a scroll that the browser has not reported yet. */
  beforeFrame: (() => void) | undefined;
  private known = new Map<number, Shown>();
  private moves = 0;
  private queued: Move | undefined;
  private target: Frame['target'];

  constructor(private readonly engine: EngineClient) {
    this.move({ to: 'tail' });
  }

  get settled(): boolean {
    return this.frame.peek().moves === this.moves;
  }

  receive(frame: Frame): void {
    const rows = frame.rows.map((row) => (typeof row === 'number' ? (this.known.get(row) as Shown) : row));
    this.known = new Map(rows.map((shown) => [shown.row, shown]));
    this.beforeFrame?.();
    // A frame made before the last move would take the view from under the user.
    if (frame.moves < this.moves) return;
    this.target = frame.target ?? this.target;
    const { queued } = this;
    this.queued = undefined;
    batch(() => {
      this.frame.value = { ...frame, rows };
      this.following.value = frame.following;
      if (queued) this.move(queued);
    });
  }

  /** The row to scroll to, once. */
  takeTarget(): Frame['target'] {
    const { target } = this;
    this.target = undefined;
    return target;
  }

  move(move: Move): void {
    this.following.value = move.to === 'tail';
    // Dragging the scrollbar asks faster than frames come: only the latest place matters.
    this.queued = move.to === 'index' && !this.settled ? move : undefined;
    if (this.queued) return;
    this.moves++;
    this.engine
      .call('move', move, Math.ceil(Math.max(innerHeight, 600) / LEAST_ROW_HEIGHT))
      .catch(notifyError);
  }

  pause(paused: boolean): void {
    this.paused.value = paused;
    this.engine.call('pause', paused).catch(notifyError);
  }

  resume(): void {
    this.pause(false);
    this.move({ to: 'tail' });
  }
}
