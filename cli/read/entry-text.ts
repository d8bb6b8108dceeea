// An entry as `peertail read` prints it for people.
import type { Entry } from '../../reader/decode/entry.ts';
import { colourRuns } from '../../reader/format/colour-runs.ts';
import {
  clockTime,
  fieldText,
  LEVEL_COLOURS,
  paint,
  printable,
  rayColour,
  shownFields,
} from '../../reader/format/terminal-text.ts';

const DIM = '90';
const SOURCE = '36';

export function entryText(entry: Entry, colour: boolean): string {
  const tint = colour ? paint : (_: string, text: string): string => text;
  const stream = entry.stream === 'stderr' ? ' stderr' : '';
  const tag = entry.label ?? entry.color;
  const fields = shownFields(entry).map(
    ([key, value]) => `${tint(DIM, `${printable(key)}=`)}${fieldText(value)}`,
  );
  const [headline = '', ...rest] = messageText(entry, colour).split('\n');
  const head = [
    tint(DIM, clockTime(entry.time)),
    tint(LEVEL_COLOURS[entry.level], entry.level.toUpperCase().padEnd(5)),
    tint(SOURCE, printable(entry.source)) + (stream && tint(DIM, stream)),
    ...(tag ? [tint(rayColour(entry.color) ?? '1', `[${printable(tag)}]`)] : []),
    headline + (colour && entry.styled ? '\x1b[0m' : ''),
    ...fields,
  ];
  return [head.join(' '), ...rest].join('\n    ') + (colour && entry.styled ? '\x1b[0m' : '');
}

function messageText({ message, styled }: Entry, colour: boolean): string {
  const runs = colour && styled !== undefined ? colourRuns(styled) : [{ codes: [], text: message }];
  return runs
    .map(({ codes, text }) => {
      const sequence = codes.length > 0 ? `\x1b[${codes.join(';')}m` : '';
      return sequence + text.split('\n').map(printable).join('\n');
    })
    .join('');
}
