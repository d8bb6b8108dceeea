// Shows Ray and console dumps. The views load with the first dump, since most sessions have none.

import { signal } from '@preact/signals';
import type { VNode } from 'preact';
import { notifyError } from '../state/notices.ts';
import { shortened } from '../text/format.ts';
import { useSettled } from './flood.ts';
import type { DumpProps } from './props.ts';

const MAX_STAND_IN_LENGTH = 400;

const views = signal<typeof import('./body.tsx') | undefined>(undefined);
let requested = false;

export function DumpBody(props: DumpProps): VNode {
  // If they cannot be loaded, the plain text stays.
  if (!requested) loadViews().catch(notifyError);
  const Body = views.value?.Body;
  const settled = useSettled(props.where === 'row');
  if (Body && settled) return <Body {...props} />;
  const text = shortened(props.entry.message, MAX_STAND_IN_LENGTH);
  return <span class="message">{settled ? text : text.split('\n', 1)}</span>;
}

async function loadViews(): Promise<void> {
  requested = true;
  views.value = await import('./body.tsx');
}
