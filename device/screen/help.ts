// The page behind `?`: the keys, the filter language and the state of the hardware.
import { paragraphs, table } from './detail.ts';
import { type Line, rule } from './text.ts';

const KEYS: [string, string][] = [
  ['space', 'pause or play; entries are kept meanwhile'],
  ['↑ ↓  k j', 'scroll, which pauses'],
  ['PgUp PgDn', 'scroll by a screen'],
  ['Home End  g G', 'go to the oldest entry, or the newest and play'],
  ['Enter', 'open or close the detail; ← → step through entries'],
  ['o', 'only orange entries and warnings'],
  ['r', 'only red entries and errors'],
  ['/', 'filter'],
  ['c', 'clear this screen'],
  ['Esc', 'close, dismiss messages, or drop the filters'],
  ['?  q', 'this help; quit'],
];
const FILTERS = 'word  "a phrase"  /regex/  -not  field:value  field:*  ms>100  level>=warn  a OR (b c)';

export function helpLines(hardware: string[], width: number): Line[] {
  return [
    rule('keys', width),
    ...table(KEYS, width),
    [],
    rule('filters', width),
    ...paragraphs(FILTERS, width),
    [],
    rule('buttons and LED', width),
    ...paragraphs(hardware.join('\n'), width),
  ];
}
