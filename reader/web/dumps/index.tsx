// Shows Ray and console dumps.
import type { VNode } from 'preact';
import type { Session } from '../../../protocol/keys.ts';
import type { Control } from '../../../protocol/record.ts';
import type { Entry } from '../../entry.ts';

export interface DumpProps {
  entry: Entry;
  where: 'row' | 'detail';
  /** Absent unless the entry's source allows control. */
  control?: (control: Control) => void;
}

export function DumpBody({ entry }: DumpProps): VNode {
  return <span>{entry.message}</span>;
}

export function showConfetti(): void {
  document.body.animate({ filter: ['none', 'hue-rotate(360deg)'] }, 1000);
}

/** How to send a console dump to this session, for the landing page. */
export function DumpSnippet({ session }: { session: Session }): VNode {
  return <p>This server takes console dumps for session {session.reader.token}.</p>;
}
