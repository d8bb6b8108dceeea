// Arranges a group's entries as the steps of a timeline, nested by span where they name their spans.
import type { Entry } from '../../../decode/entry.ts';
import { numberOf, textOf } from '../../../filter/value.ts';
import {
  DURATION_NAMES,
  PARENT_NAMES,
  SPAN_NAMES,
  TITLE_NAMES,
  TRACE_NAMES,
} from '../../../store/span-fields.ts';

export interface Step {
  /** The entry to show for it. */
  entry: Entry;
  title: string;
  start: number;
  end: number;
  depth: number;
  failed: boolean;
  spanId?: string;
  /** Of a span. */
  service?: string;
}

export function isTrace(name: string, entries: Entry[]): boolean {
  return TRACE_NAMES.includes(name) && entries.some((entry) => firstOf(entry, SPAN_NAMES) !== undefined);
}

export function timeline(entries: Entry[]): Step[] {
  return entries.map(entryStep).sort((a, b) => a.end - b.end);
}

/** Each span, then its own entries (if it has several) and its child spans in order of time. */
export function waterfall(entries: Entry[]): Step[] {
  const members = new Map<string, Step[]>();
  const roots: Step[] = [];
  for (const step of timeline(entries)) {
    const id = firstOf(step.entry, SPAN_NAMES);
    if (id === undefined) roots.push(step);
    else members.set(id, [...(members.get(id) ?? []), step]);
  }
  const spans = [...members].map(([id, steps]) => spanStep(id, steps));
  const parentOf = new Map(
    spans.map((span) => [span, named([span, ...(members.get(span.spanId ?? '') ?? [])], PARENT_NAMES)]),
  );
  const placed = new Set<Step>();

  function nest(steps: Step[], depth: number): Step[] {
    return steps
      .toSorted((a, b) => a.start - b.start)
      .flatMap((step) => {
        if (placed.has(step)) return [];
        placed.add(step);
        if (step.spanId === undefined) return [{ ...step, depth }];
        const own = members.get(step.spanId) ?? [];
        const events = (own.length > 1 ? own : [])
          // The span's own entry has nothing to add where it only repeats the name.
          .filter(({ entry, title }) => entry !== step.entry || title !== step.title)
          .map((event) => ({ ...event, start: event.end }));
        const children = spans.filter((span) => parentOf.get(span) === step.spanId);
        return [{ ...step, depth }, ...nest([...events, ...children], depth + 1)];
      });
  }

  const outermost = spans.filter((span) => !members.has(parentOf.get(span) ?? ''));
  // Spans that are each other's parents have no root, and would otherwise vanish.
  return [...nest([...roots, ...outermost], 0), ...nest(spans, 0)];
}

function entryStep(entry: Entry): Step {
  const took = Math.max(0, numberOf(firstOf(entry, DURATION_NAMES) ?? '') ?? 0);
  const failed = entry.level === 'error' || entry.level === 'fatal';
  return {
    entry,
    title: entry.message.split('\n', 1)[0] ?? '',
    start: entry.time - took,
    end: entry.time,
    depth: 0,
    failed,
  };
}

function spanStep(spanId: string, steps: Step[]): Step {
  // The entry that times the span speaks for it. The others were written along the way.
  const timed = steps.filter(({ entry }) => firstOf(entry, DURATION_NAMES) !== undefined);
  const exported = timed.find(isExportedSpan);
  const main =
    exported ?? timed.toSorted((a, b) => b.end - b.start - (a.end - a.start))[0] ?? (steps[0] as Step);
  const extent = exported ? [exported] : steps;
  return {
    ...main,
    end: (extent.at(-1) as Step).end,
    spanId,
    service: firstOf(main.entry, ['service.name']),
    title: named([main, ...steps], TITLE_NAMES) ?? main.title,
    start: Math.min(...extent.map(({ start }) => start)),
    failed: steps.some(({ failed }) => failed),
  };
}

/** A span as `--otlp` writes it. Its length is exact, whatever its logs say and whenever they were written. */
function isExportedSpan({ entry: { fields, message } }: Step): boolean {
  return fields.span_name === message && fields.duration_ms !== undefined;
}

function named(steps: Step[], names: string[]): string | undefined {
  return steps.map(({ entry }) => firstOf(entry, names)).find(Boolean);
}

function firstOf(entry: Entry, names: string[]): string | undefined {
  return names.map((field) => textOf(entry, { field })).find((text) => text && text !== 'null');
}
