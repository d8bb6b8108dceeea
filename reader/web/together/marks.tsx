// Where notes show outside their own list: under a row, and on the chart.
// biome-ignore-all lint/a11y/useSemanticElements: a table could not be laid out row by row
// biome-ignore-all lint/a11y/useFocusableInteractive: the grid has the focus
import type { VNode } from 'preact';
import type { Buckets } from '../../store/aggregates.ts';
import type { Pin } from '../../together/story.ts';
import { useSession } from '../state/session.ts';
import { plural, shortened } from '../text/format.ts';
import { Icon } from '../ui/icons.tsx';
import { colourOf, NoteText, type Props } from './person.tsx';

const MAX_ROW_NOTES = 4;
const MAX_LABEL_LENGTH = 120;

export function RowNotes({ together, id }: Props & { id: string }): VNode | null {
  const notes = together.pins.value.get(id)?.notes;
  if (!notes) return null;
  return (
    <div role="gridcell" class="row-notes">
      {notes.slice(0, MAX_ROW_NOTES).map((note) => (
        <p key={note.author} style={colourOf(note.author)}>
          <Icon name="pin" />
          <NoteText note={note} />
        </p>
      ))}
      {notes.length > MAX_ROW_NOTES && (
        <p class="muted">and {plural(notes.length - MAX_ROW_NOTES, 'more note')}</p>
      )}
    </div>
  );
}

/** One for each bucket that has a pinned entry. */
export function ChartMarks({ together, buckets }: Props & { buckets: Buckets }): VNode | null {
  const session = useSession();
  const marked = new Map<number, Pin>();
  for (const pin of together.story.value) {
    const bucket = Math.floor(((pin.excerpt?.time ?? Number.NaN) - buckets.start) / buckets.step);
    if (bucket >= 0 && bucket < buckets.length && !marked.has(bucket)) marked.set(bucket, pin);
  }
  if (marked.size === 0) return null;
  return (
    <div class="chart-marks">
      {[...marked].map(([bucket, { id, notes, excerpt }]) => {
        const label = shortened(
          `Pinned: ${notes.find(({ text }) => text)?.text ?? excerpt?.message}`,
          MAX_LABEL_LENGTH,
        );
        return (
          <button
            key={id}
            type="button"
            aria-label={label}
            title={label}
            style={{
              ...colourOf(notes[0]?.author ?? ''),
              left: `${((bucket + 0.5) / buckets.length) * 100}%`,
            }}
            onClick={() => session.show({ entry: id }, true)}
          >
            <Icon name="pin" />
          </button>
        );
      })}
    </div>
  );
}
