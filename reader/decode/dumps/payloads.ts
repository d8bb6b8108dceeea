// What each type of Ray payload shows. A new type is one more row here.
import { parseInOrder } from '../../../protocol/stream/key-order.ts';
import type { FieldValue } from '../entry.ts';
import { type JsonObject, parse } from '../parse/json.ts';
import { customView, DESTROYED_DUMP, LOST, ownLabel } from './custom.ts';
import type { Part, StackFrame } from './dump.ts';
import { LARAVEL_VIEWERS, undecorated } from './laravel.ts';
import {
  details,
  jsonTree,
  listOf,
  numberOf,
  objectOf,
  pathOf,
  text,
  textOf,
  tree,
  type Value,
  valuePart,
} from './values.ts';
import type { View, Viewers } from './view.ts';

/** These make or replace the entry of their uuid. */
const CONTENT: Viewers = {
  ...LARAVEL_VIEWERS,
  custom: customView,

  log({ values, meta }) {
    const copies = listOf(meta);
    return { parts: listOf(values).map((value, index) => loggedPart(value, objectOf(copies[index]))) };
  },

  table({ values, label }) {
    const rows = Object.entries(typeof values === 'object' ? (values ?? {}) : {});
    return {
      parts: [
        {
          type: 'table',
          rows: rows.map(([name, value]) => [name, valuePart(undecorated(textOf(label), name, value))]),
        },
      ],
      label: ownLabel(textOf(label)),
    };
  },

  json_string({ value }) {
    if (typeof value !== 'string')
      return { parts: [text('[the client could not write this value as JSON]')] };
    try {
      return { parts: [jsonTree(parseInOrder(value, parse))] };
    } catch {
      return { parts: [text(value)] };
    }
  },

  exception({ class: name, message, frames, meta }) {
    const topic = textOf(name) || 'Exception';
    return {
      parts: [
        { type: 'heading', topic, text: textOf(message) },
        ...stack(listOf(frames)),
        ...details(objectOf(meta)),
      ],
      level: 'error',
      fields: { 'exception.class': topic },
    };
  },

  trace: ({ frames }) => ({
    parts: [{ type: 'heading', topic: 'Trace', text: '' }, ...stack(listOf(frames))],
  }),

  caller: ({ frame }) => ({
    parts: [{ type: 'heading', topic: 'Caller', text: '' }, ...stack(frame ? [frame] : [])],
  }),

  measure(content) {
    const name = textOf(content.name);
    const timer = name === 'default' || name === '' ? 'Timer' : `Timer ${name}`;
    if (content.is_new_timer) return figure(`${timer} started`);
    const total = numberOf(content.total_time) ?? 0;
    const lap = numberOf(content.time_since_last_call);
    const bytes = numberOf(content.max_memory_usage_during_total_time);
    return {
      ...figure(
        `${timer}: ${duration(total)}`,
        lap && lap !== total ? `${duration(lap)} since the last call` : '',
        bytes ? `${(bytes / 1024 ** 2).toFixed(1)} MiB peak memory` : '',
      ),
      fields: { 'timer.name': name, 'timer.ms': total },
    };
  },

  // node-ray's own text has a 12-hour clock without AM or PM, so the exact time is given too.
  carbon({ formatted, timestamp, timezone }) {
    const date = new Date(Math.round((numberOf(timestamp) ?? Number.NaN) * 1000));
    if (Number.isNaN(date.getTime())) return figure('Empty date');
    return figure(textOf(formatted), textOf(timezone), date.toISOString());
  },
};

/** These are entries of their own, even under the uuid of another. */
const ASIDES: Viewers = {
  separator: () => rule(''),
  new_screen: ({ name }) => rule(textOf(name) || 'New screen'),
  screen_color: ({ color }) => ({ ...rule(`Screen colour: ${textOf(color)}`), color: textOf(color) }),
  clear_all: () => rule('Cleared'),
  notify: ({ value }) => ({ parts: [{ type: 'notification', text: textOf(value) }] }),
  create_lock: ({ name }) => ({ parts: [{ type: 'pause', lock: textOf(name) }] }),
};

/** An unknown type shows as JSON. */
export function contentView(type: string, content: Value): View {
  const view = Object.hasOwn(CONTENT, type) ? CONTENT[type]?.(objectOf(content)) : undefined;
  return view?.parts.length
    ? view
    : { parts: [{ type: 'heading', topic: type, text: '' }, jsonTree(content)] };
}

export function asideView(type: string, content: Value): View | undefined {
  return Object.hasOwn(ASIDES, type) ? ASIDES[type]?.(objectOf(content)) : undefined;
}

function loggedPart(value: FieldValue, { clipboard_data }: JsonObject): Part {
  if (typeof value !== 'string' || !value.trimStart().startsWith(DESTROYED_DUMP)) return valuePart(value);
  // After raw(), the copy is always that of an empty array.
  const copy = textOf(clipboard_data);
  if (copy === '' || copy === '[],') return text(LOST);
  const lines = copy.split('\n').map((line) => line.trimEnd());
  return tree(lines.join('\n'));
}

function stack(frames: FieldValue[]): Part[] {
  return frames.length > 0 ? [{ type: 'frames', frames: frames.map(objectOf).map(stackFrame) }] : [];
}

function stackFrame(frame: JsonObject): StackFrame {
  const names = [textOf(frame.class), textOf(frame.method)].filter((name) => name && name !== 'unknown');
  const file = pathOf(frame.file_name);
  return {
    file,
    line: numberOf(frame.line_number) ?? 0,
    name: names.join(file.endsWith('.php') ? '::' : '.'),
    vendor: frame.vendor_frame === true,
    snippet: listOf(frame.snippet)
      .map(objectOf)
      .map((line) => ({ line: numberOf(line.line_number) ?? 0, text: textOf(line.text) })),
  };
}

function figure(headline: string, ...notes: string[]): View {
  return { parts: [{ type: 'figure', text: headline, notes: notes.filter(Boolean) }] };
}

function rule(title: string): View {
  return { parts: [{ type: 'rule', title }] };
}

function duration(ms: number): string {
  return ms < 1000 ? `${Number(ms.toFixed(2))} ms` : `${Number((ms / 1000).toFixed(3))} s`;
}
