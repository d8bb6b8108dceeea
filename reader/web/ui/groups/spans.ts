// Arranges a group's entries as the steps of a timeline, nested by span where they name their spans.
import type { Entry } from '../../../decode/entry.ts';
import { numberOf, textOf } from '../../../filter/value.ts';

export interface Step {
  /** The entry to show for it. */
  entry: Entry;
  title: string;
  start: number;
  end: number;
  depth: number;
  failed: boolean;
  spanId?: string;
}

export const TRACE_NAMES = ['trace_id', 'traceId', 'trace.id'];
export const SPAN_NAMES = ['span_id', 'spanId', 'span.id'];
export const PARENT_NAMES = ['parent_span_id', 'parentSpanId', 'parent_id', 'parentId', 'parent.id'];
const TITLE_NAMES = ['span_name', 'spanName', 'span', 'operation'];
/** In milliseconds. An entry with one was written when its work ended. */
const DURATION_NAMES = ['duration_ms', 'durationMs', 'ms', 'duration', 'elapsed_ms', 'responseTime'];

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
    spans.map((span) => [span, named(members.get(span.spanId ?? '') ?? [], PARENT_NAMES)]),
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
        const events = own.length > 1 ? own.map((event) => ({ ...event, start: event.end })) : [];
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
  return { entry, title: entry.message, start: entry.time - took, end: entry.time, depth: 0, failed };
}

function spanStep(spanId: string, steps: Step[]): Step {
  const last = steps.at(-1) as Step;
  return {
    ...last,
    spanId,
    title: named(steps, TITLE_NAMES) ?? (steps[0] as Step).title,
    start: Math.min(...steps.map(({ start }) => start)),
    failed: steps.some(({ failed }) => failed),
  };
}

function named(steps: Step[], names: string[]): string | undefined {
  return steps.map(({ entry }) => firstOf(entry, names)).find(Boolean);
}

function firstOf(entry: Entry, names: string[]): string | undefined {
  return names.map((field) => textOf(entry, { field })).find((text) => text && text !== 'null');
}
