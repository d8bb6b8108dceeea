// Scrolls a list of any length natively. Only a window of rows is in the page; it slides as the user nears
// either end, and the row in sight is held where it is, whatever changes around it.
import { signal } from '@preact/signals';
import type { List } from '../../state/list.ts';

const BOTTOM_SLACK = 4;

export class Scroller {
  /** The index in the list of the first row in sight, and how many rows are in sight. */
  readonly sight = signal({ first: 0, count: 0 });
  private held: { row: HTMLElement; top: number } | undefined;
  private top = 0;
  private readonly stop: () => void;

  constructor(
    private readonly element: HTMLElement,
    private readonly content: HTMLElement,
    private readonly list: List,
  ) {
    const listening = new AbortController();
    const options = { passive: true, signal: listening.signal };
    const observer = new ResizeObserver(() => this.drawn());
    observer.observe(element);
    observer.observe(content);
    element.addEventListener('scroll', () => this.scrolled(), options);
    // The wheel tells before the scroll starts, which a flood would otherwise undo.
    element.addEventListener(
      'wheel',
      ({ deltaY }) => deltaY < 0 && this.top > 0 && this.leaveTail(),
      options,
    );
    list.beforeFrame = () => this.scrolled();
    this.stop = () => {
      listening.abort();
      observer.disconnect();
    };
  }

  /** Call after each change to the rows. */
  drawn(): void {
    const { element, list, held } = this;
    if (element.clientHeight === 0) return;
    const target = list.takeTarget();
    const row = target && this.content.querySelector<HTMLElement>(`[data-row="${target.row}"]`);
    if (row) {
      const margin = target.align === 'center' ? Math.max(0, element.clientHeight - row.offsetHeight) / 2 : 0;
      element.scrollTop = row.offsetTop - margin;
    } else if (list.following.peek()) element.scrollTop = element.scrollHeight;
    else if (held?.row.isConnected && held.row.offsetTop !== held.top) {
      // From our own record of the position, since the browser clamps its own when the content shrinks.
      element.scrollTop = this.top + held.row.offsetTop - held.top;
    }
    this.measure();
  }

  leaveTail(): void {
    if (this.list.following.peek()) this.stay();
  }

  close(): void {
    this.stop();
  }

  private scrolled(): void {
    const { element, list } = this;
    const moved = element.scrollTop - this.top;
    if (moved === 0 || element.clientHeight === 0) return;
    this.measure();
    const { start, rows, total } = list.frame.peek();
    const below = element.scrollHeight - element.scrollTop - element.clientHeight;
    const margin = element.clientHeight / 2;
    const atEnd = start + rows.length >= total;
    if (list.following.peek()) {
      if (moved < 0 && below > BOTTOM_SLACK) this.stay();
    } else if (moved > 0 && atEnd && below <= BOTTOM_SLACK) list.move({ to: 'tail' });
    else if (
      list.settled &&
      (moved < 0 ? start > 0 && element.scrollTop < margin : !atEnd && below < margin)
    ) {
      this.stay();
    }
  }

  private stay(): void {
    const id = this.held?.row.dataset.entryId;
    const last = this.list.frame.peek().rows.at(-1)?.entry.id;
    if (id && last) this.list.move({ to: 'stay', id, last });
  }

  private measure(): void {
    const { scrollTop, clientHeight } = this.element;
    const rows = [...this.content.children] as HTMLElement[];
    const first = rows.findIndex((row) => row.offsetTop + row.offsetHeight > scrollTop);
    const last = rows.findLastIndex((row) => row.offsetTop < scrollTop + clientHeight);
    const row = rows[first];
    this.top = scrollTop;
    this.held = row && { row, top: row.offsetTop };
    this.sight.value = { first: this.list.frame.peek().start + Math.max(0, first), count: last - first + 1 };
  }
}
