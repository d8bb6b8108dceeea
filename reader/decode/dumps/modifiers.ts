// What later Ray calls say about an entry. The calls commute, so the order of their arrival does not matter.
import { PAUSE_OUTCOMES, type PauseOutcome } from '../../../protocol/stream/ray.ts';
import type { Entry, Level } from '../entry.ts';
import { stripEscapes } from '../parse/escapes.ts';
import type { JsonObject } from '../parse/json.ts';
import type { Dump, Expansion } from './dump.ts';
import { plainText } from './plain-text.ts';
import { listOf, numberOf, textOf } from './values.ts';

const MAX_NAME_CHARS = 256;
const MAX_EXPANDED_KEYS = 32;
/** Laravel sends no level with a log message, only a colour after it. */
const LOG_LEVELS = new Map<string | undefined, Level>([
  ['red', 'error'],
  ['orange', 'warn'],
]);

/** Of two values, the one from the later record holds. */
interface Dated<Value> {
  seq: number;
  value: Value;
}

export interface Modifiers {
  color?: Dated<string>;
  label?: Dated<string>;
  size?: Dated<string>;
  outcome?: Dated<PauseOutcome | undefined>;
  expand?: Expansion;
  collapsed?: boolean;
  removed?: boolean;
}

type Modifier = (content: JsonObject, known: Modifiers, seq: number) => Modifiers;

export const MODIFIERS = new Map<string, Modifier>([
  ['color', ({ color }, known, seq) => ({ color: later(known.color, seq, shortName(textOf(color))) })],
  ['label', ({ label }, known, seq) => ({ label: later(known.label, seq, shortName(textOf(label))) })],
  ['size', ({ size }, known, seq) => ({ size: later(known.size, seq, shortName(textOf(size))) })],
  ['hide', () => ({ collapsed: true })],
  ['remove', () => ({ removed: true })],
  ['expand', (content, known) => ({ expand: widened(known.expand, content) })],
]);

export const endPause: Modifier = ({ outcome }, known, seq) => ({
  outcome: later(
    known.outcome,
    seq,
    PAUSE_OUTCOMES.find((one) => one === outcome),
  ),
});

/** A copy: a reader may still hold the entry as it was. */
export function modified(base: Entry, { color, label, size, outcome, expand, collapsed }: Modifiers): Entry {
  const dump = { ...(base.dump as Dump), ...(expand && { expand }), ...(collapsed && { collapsed }) };
  const entry = { ...base, dump };
  if (color?.value) entry.color = color.value;
  if (label?.value) entry.label = label.value;
  if (entry.label) entry.fields = { ...entry.fields, label: entry.label };
  if (size?.value === 'sm' || size?.value === 'lg') entry.size = size.value;
  if (entry.fields['ray.type'] === 'application_log')
    entry.level = LOG_LEVELS.get(entry.color) ?? entry.level;
  const [first] = dump.parts;
  if (first?.type === 'pause' && outcome?.value) {
    dump.parts = [{ ...first, outcome: outcome.value }];
    entry.message = plainText(dump.parts);
  }
  return entry;
}

/** A copy, since a slice would keep all of a long text in memory. */
export function shortName(name: string): string {
  return [...stripEscapes(name.slice(0, MAX_NAME_CHARS))].join('');
}

/** An upper bound, in characters. */
export function modifiersWeight({ color, label, size, expand }: Modifiers): number {
  return ([color, label, size].filter(Boolean).length + (expand?.keys.length ?? 0)) * MAX_NAME_CHARS;
}

function later<Value>(known: Dated<Value> | undefined, seq: number, value: Value): Dated<Value> {
  return known && known.seq > seq ? known : { seq, value };
}

function widened(known: Expansion | undefined, { level, keys }: JsonObject): Expansion {
  const all = new Set([...(known?.keys ?? []), ...listOf(keys).map((key) => shortName(textOf(key)))]);
  return {
    level: Math.max(known?.level ?? 1, numberOf(level) ?? 1),
    keys: [...all].sort().slice(0, MAX_EXPANDED_KEYS),
  };
}
