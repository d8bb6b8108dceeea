// Draws only the start of something long, with a button for more: a dump can have a million lines.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { plural } from '../text/format.ts';
import { useDump } from './context.ts';

const DETAIL_FACTOR = 10;
const STEP_FACTOR = 5;

/** `inRow` is how many units show at first in the list. Gives how many to draw, and the button if any are left. */
export function useLimit(total: number, inRow: number, unit: string): [number, VNode | null] {
  const first = useDump().where === 'row' ? inRow : inRow * DETAIL_FACTOR;
  const [limit, setLimit] = useState(first);
  if (total <= limit) return [total, null];
  return [
    limit,
    <button key="more" type="button" class="dump-action" onClick={() => setLimit(limit * STEP_FACTOR)}>
      {plural(total - limit, `more ${unit}`)}
    </button>,
  ];
}
