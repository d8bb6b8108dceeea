// A scrollbar for the whole list, since the browser's own would span only the rows in the page.
import type { TargetedPointerEvent, VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { useSession } from '../../state/session.ts';
import type { Scroller } from './scroller.ts';

export function Scrollbar({ scroller }: { scroller: Scroller }): VNode | null {
  const { list } = useSession();
  const grip = useRef(0);
  const { total } = list.frame.value;
  const { first, count } = scroller.sight.value;
  const range = total - count;
  if (range <= 0) return null;
  const position = list.following.value ? 1 : Math.min(1, first / range);

  function drag({
    type,
    currentTarget: track,
    target,
    clientY,
    pointerId,
  }: TargetedPointerEvent<HTMLDivElement>): void {
    const thumb = (track.firstElementChild as Element).getBoundingClientRect();
    if (type === 'pointerdown') {
      track.setPointerCapture(pointerId);
      grip.current = target === track ? thumb.height / 2 : clientY - thumb.top;
    } else if (!track.hasPointerCapture(pointerId)) return;
    const { top, height } = track.getBoundingClientRect();
    const fraction = Math.max(0, (clientY - grip.current - top) / (height - thumb.height));
    list.move(fraction >= 1 ? { to: 'tail' } : { to: 'index', index: Math.round(fraction * range) });
  }

  return (
    <div class="scrollbar" aria-hidden="true" onPointerDown={drag} onPointerMove={drag}>
      <div
        style={{
          height: `${(count / total) * 100}%`,
          top: `${position * 100}%`,
          translate: `0 ${position * -100}%`,
        }}
      />
    </div>
  );
}
