// What the page gives a dump's view.
import type { Control } from '../../../protocol/stream/record.ts';
import type { Entry } from '../../decode/entry.ts';

export interface DumpProps {
  entry: Entry;
  where: 'row' | 'detail';
  /** What the filter found in the entry. */
  found?: string[];
  /** Absent unless the entry's source allows control. */
  control?: (control: Control) => void;
}
