// What the parsers learn about one line.
import type { Fields, Level } from '../entry.ts';
import type { Clock } from './time.ts';

/** Filled in from the outside in, so what the program wrote overrules what was wrapped around it. */
export interface Parsed extends Clock {
  time: number | undefined;
  level: Level | undefined;
  stream: string;
  fields: Fields;
}
