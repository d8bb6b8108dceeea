// Offers the archive's older entries, or a search of them.
import type { VNode } from 'preact';
import { useSession } from '../../state/session.ts';
import { Icon } from '../icons.tsx';

export function ArchiveButton(): VNode {
  const { archive, applied } = useSession();
  const filter = applied.value;
  const state = archive.loading.value ? 'loading' : archive.exhausted(filter) ? 'done' : 'more';
  const label = {
    loading: 'Asking the archive',
    done: filter ? 'No more in the archive' : 'All of the archive is here',
    more: filter ? 'Search the archive' : 'Load older entries',
  }[state];
  return (
    <button
      type="button"
      class="quiet archive"
      data-archive={state}
      title={label}
      aria-disabled={state !== 'more'}
      onClick={() => archive.older(filter)}
    >
      <Icon name="archive" />
      <span class="clip">{label}</span>
    </button>
  );
}
