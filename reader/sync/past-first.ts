// Holds live batches back for a moment while earlier runs are handed on, for readers that show entries as they come.
import type { Sink } from './source.ts';

const MAX_WAIT_MS = 5000;

export function pastFirst(
  sink: Sink,
  isPast: (sourceId: string) => boolean,
): { sink: Sink; release(): void } {
  const held = new Set<string>();
  let release = (): void => {};
  let released: Promise<void> | undefined = new Promise<void>((resolve) => {
    release = resolve;
  });
  const timer = setTimeout(() => release(), MAX_WAIT_MS);
  // After those that wait, so that none is overtaken.
  void released
    .then(() => {})
    .then(() => {
      clearTimeout(timer);
      released = undefined;
    });
  const batch: Sink['batch'] = (source, one) => {
    if (!released || (isPast(source.id) && !held.has(source.id))) return sink.batch(source, one);
    held.add(source.id);
    return released.then(() => sink.batch(source, one));
  };
  return { sink: { ...sink, batch }, release };
}
