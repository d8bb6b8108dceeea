// Turns JavaScript values into the payloads that a Ray app can show.

import { readFileSync, statSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { inspect } from 'node:util';
import { orderedObject } from '../../../protocol/stream/key-order.ts';
import { type RayEnvelope, type RayPayload, VALUE_MARKUP } from '../../../protocol/stream/ray.ts';
import { shrink } from '../../shrink.ts';
import { framesOf, withSnippet } from './stack.ts';

const INSPECTION = { depth: 8, maxArrayLength: 1000, maxStringLength: 100_000, breakLength: 72, compact: 1 };
const MAX_FILE_BYTES = 2 * 1024 * 1024;
const CUT_NOTE_BYTES = 64;
const IMAGE_TYPES: Record<string, string> = { '.jpg': 'jpeg', '.svg': 'svg+xml', '.ico': 'x-icon' };

/** Shortens an envelope over `maxBytes`, and notes so in it. Throws where that cannot be done. */
export function envelopeJson(envelope: RayEnvelope, maxBytes: number): string {
  const shrunk = shrink(envelope, maxBytes - CUT_NOTE_BYTES);
  if (!shrunk) throw new Error('the dump has too many parts');
  if (shrunk.cut === 0) return shrunk.json;
  const kept = JSON.parse(shrunk.json);
  return JSON.stringify({ ...kept, meta: { ...kept.meta, peertail_cut: shrunk.cut } });
}

export function custom(content: unknown, label = ''): RayPayload {
  return { type: 'custom', content: { content, label } };
}

export function valuePayload(value: unknown): RayPayload {
  if (typeof value === 'boolean') return custom(value, 'Boolean');
  if (value === null) return custom(null, 'Null');
  return { type: 'log', content: { values: [cell(value)] } };
}

export function textPayload(text: string, label: string): RayPayload {
  const html = escaped(text).replace(/^ +/gm, (spaces) => '&nbsp;'.repeat(spaces.length));
  return custom(html.replace(/\r?\n/g, '<br>'), label);
}

export function tablePayload(rows: object, label: string): RayPayload {
  const entries = rows instanceof Map || rows instanceof Set ? [...rows.entries()] : Object.entries(rows);
  const values = orderedObject(entries.map(([key, value]) => [String(key), cell(value)]));
  return { type: 'table', content: { values, label } };
}

/** A string is taken as JSON text. */
export function jsonPayload(json: unknown): RayPayload {
  const digits = (_key: string, item: unknown): unknown => (typeof item === 'bigint' ? String(item) : item);
  return {
    type: 'json_string',
    content: { value: typeof json === 'string' ? json : JSON.stringify(json, digits) },
  };
}

export function exceptionPayload(thrown: unknown, meta: object, snippets: boolean): RayPayload {
  const { name, message, stack, cause } = Object(thrown) as Partial<Error>;
  const frames = framesOf(stack).map((frame) => ({
    snippet: [],
    ...(snippets ? withSnippet(frame) : frame),
  }));
  const extra = Object.entries({ ...(cause === undefined ? {} : { cause }), ...meta });
  return {
    type: 'exception',
    content: {
      // A subclass inherits the name "Error" unless it sets its own.
      class: name === 'Error' ? (thrown as Error).constructor.name : (name ?? 'Thrown'),
      message: typeof message === 'string' ? message : typeof thrown === 'string' ? thrown : inspect(thrown),
      frames,
      meta: Object.fromEntries(extra.map(([key, value]) => [key, cell(value)])),
    },
  };
}

export function datePayload(date: Date | null): RayPayload {
  const known = date !== null && !Number.isNaN(date.getTime());
  return {
    type: 'carbon',
    content: {
      // Swedish writes dates as 2024-01-02 15:04:05.
      formatted: known ? date.toLocaleString('sv-SE') : null,
      timestamp: known ? date.getTime() / 1000 : null,
      timezone: known ? Intl.DateTimeFormat().resolvedOptions().timeZone : null,
    },
  };
}

export function eventPayload(name: string, data: unknown): RayPayload {
  const payload = data === undefined ? null : cell(data);
  return { type: 'event', content: { name, event: null, payload, class_based_event: false } };
}

export function filePayload(path: string): RayPayload {
  return textPayload(smallFile(path).toString(), basename(path));
}

/** A local file is sent whole, since the reader may be on another machine. */
export function imagePayload(source: string | Uint8Array): RayPayload {
  const inline = (bytes: Uint8Array, type: string): string =>
    `data:image/${type};base64,${Buffer.from(bytes).toString('base64')}`;
  const extension = typeof source === 'string' ? extname(source).toLowerCase() : '';
  const url =
    typeof source !== 'string'
      ? inline(source, 'png')
      : /^(?:https?|data):/i.test(source)
        ? source
        : inline(smallFile(source), IMAGE_TYPES[extension] ?? extension.slice(1));
  return custom(`<img src="${attribute(url)}" alt="" />`, 'Image');
}

export function linkPayload(url: string, text?: string): RayPayload {
  const href = /^[a-z][\w+.-]*:\/\//i.test(url) ? url : `https://${url}`;
  return custom(`<a href="${attribute(href)}">${escaped(text ?? href)}</a>`, 'HTML');
}

function cell(value: unknown): unknown {
  const plain =
    value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
  return plain ? value : `${VALUE_MARKUP}${escaped(inspect(value, INSPECTION))}</pre>`;
}

function smallFile(path: string): Buffer {
  const file = statSync(path);
  if (!file.isFile() || file.size > MAX_FILE_BYTES) throw new Error(`${path} is not a file of 2 MiB or less`);
  return readFileSync(path);
}

function escaped(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

function attribute(text: string): string {
  return escaped(text).replaceAll('"', '&quot;');
}
