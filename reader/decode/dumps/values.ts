// Reads the values inside a dump, whatever was sent in their place.
import { VALUE_MARKUP, VAR_DUMPER_MARKUP } from '../../../protocol/stream/ray.ts';
import type { FieldValue } from '../entry.ts';
import { stripEscapes } from '../parse/escapes.ts';
import { MAX_DEPTH } from '../parse/flatten.ts';
import { isObject, type JsonObject, stringify } from '../parse/json.ts';
import type { Part, PartOf } from './dump.ts';
import { isNodeRayValue, nodeRayText, preformattedText } from './markup.ts';

export type Value = FieldValue | undefined;

// Deep and wide JSON grows a hundredfold when indented. Such text stays on one line.
const MAX_INDENT_GROWTH = 8;
const FREE_INDENT_CHARS = 4096;

/** PHP writes an empty map as a list. */
export function objectOf(value: Value): JsonObject {
  return isObject(value) ? value : {};
}

/** PHP writes a list with a hole as a map. */
export function listOf(value: Value): FieldValue[] {
  return typeof value === 'object' && value !== null ? Object.values(value) : [];
}

export function textOf(value: Value): string {
  return value === undefined || typeof value === 'object' ? '' : String(value);
}

export function numberOf(value: Value): number | undefined {
  return typeof value === 'number' && Number.isFinite(value) ? value : undefined;
}

export function text(content: string): PartOf<'text'> {
  return { type: 'text', text: stripEscapes(content) };
}

export function tree(content: string, syntax: PartOf<'tree'>['syntax'] = 'value'): Part {
  return { type: 'tree', text: content.trimEnd(), syntax };
}

export function jsonTree(value: Value): Part {
  const compact = stringify(value ?? null);
  const affordable = indentChars(value, 0) <= MAX_INDENT_GROWTH * compact.length + FREE_INDENT_CHARS;
  return tree(affordable ? stringify(value ?? null, 2) : compact);
}

/** The tree of a value that a client wrote as markup, if it is one. */
export function dumpedTree(html: string): Part | undefined {
  if (isNodeRayValue(html)) return tree(nodeRayText(html));
  const isVarDump = html.startsWith('<script')
    ? html.includes(VAR_DUMPER_MARKUP)
    : html.startsWith(VAR_DUMPER_MARKUP);
  return isVarDump || html.startsWith(VALUE_MARKUP) ? tree(preformattedText(html)) : undefined;
}

/** A logged value or a table's cell, where a string is not escaped. */
export function valuePart(value: Value): Part {
  return typeof value === 'string' ? (dumpedTree(value) ?? text(value)) : jsonTree(value);
}

/** Leaves out what was not sent. */
export function details(values: Record<string, Value>): Part[] {
  const known = Object.entries(values).filter(
    ([, value]) => value !== undefined && value !== null && value !== '',
  );
  return known.length > 0
    ? [{ type: 'table', rows: known.map(([name, value]) => [name, valuePart(value)]) }]
    : [];
}

/** A path as an editor takes it. */
export function pathOf(value: Value): string {
  const path = textOf(value);
  if (!path.startsWith('file://')) return path;
  const bare = path.replace(/^file:\/\/(?:\/(?=[a-z]:))?/i, '');
  try {
    return decodeURIComponent(bare);
  } catch {
    return bare;
  }
}

function indentChars(value: Value, depth: number): number {
  if (depth > MAX_DEPTH) return Number.POSITIVE_INFINITY;
  return listOf(value).reduce<number>((sum, item) => sum + indentChars(item, depth + 1), 2 * depth);
}
