// Folds an entry's flat fields back into a tree, in which each value knows the filter that finds it.
import type { Entry, Fields, FieldValue } from '../../../decode/entry.ts';
import { stringify } from '../../../decode/parse/json.ts';
import { quoteRegex } from '../../../filter/filter.ts';
import { valueText } from '../../../filter/value.ts';
import { fieldName, writeName, writeTerm } from '../../../filter/write.ts';

export interface TreeNode {
  label: string;
  /** Absent for a branch that only gathers dotted keys. */
  leaf?: { name: string; value: FieldValue; term: string };
  /** Made on demand, as an array can be vast. */
  children?(): TreeNode[];
  size?: string;
}

/** A longer value is matched by its start, to stay within the length of a filter. */
const MAX_TERM_VALUE = 300;
const MAX_DEPTH = 16;

export function fieldNodes(fields: Fields): TreeNode[] {
  return branches(
    Object.entries(fields).map(([key, value]) => ({ path: key.split('.'), key, value })),
    0,
  );
}

export function originNodes({ level, source, stream, label, color }: Entry): TreeNode[] {
  return Object.entries({ level, source, stream, label, color }).flatMap(([name, value]) =>
    value === undefined ? [] : [valueNode(name, name, value, termFor(name, value))],
  );
}

export function termFor(name: string, text: string): string {
  return text.length > MAX_TERM_VALUE ? containing(name, text, '^') : writeTerm(name, text);
}

function branches(items: { path: string[]; key: string; value: FieldValue }[], depth: number): TreeNode[] {
  const nodes: TreeNode[] = [];
  const gathered = new Map<string, typeof items>();
  for (const item of items) {
    const label = item.path[depth] ?? '';
    const name = fieldName(item.key);
    const members = gathered.get(label);
    if (item.path.length === depth + 1 || depth === MAX_DEPTH) {
      nodes.push(
        valueNode(item.path.slice(depth).join('.'), name, item.value, termFor(name, valueText(item.value))),
      );
    } else if (members) members.push(item);
    else {
      const first = [item];
      gathered.set(label, first);
      nodes.push({ label, children: () => branches(first, depth + 1) });
    }
  }
  return nodes;
}

function valueNode(label: string, name: string, value: FieldValue, term: string): TreeNode {
  const leaf = { name, value, term };
  const members = typeof value === 'object' && value !== null ? Object.entries(value) : [];
  if (members.length === 0) return { label, leaf };
  const isArray = Array.isArray(value);
  function member([key, item]: [string, FieldValue]): TreeNode {
    const json = `${isArray ? '' : `${JSON.stringify(key)}:`}${stringify(item)}`;
    return valueNode(key, name, item, containing(name, json, '[\\[{,]', '[\\]},]'));
  }
  return {
    label,
    leaf,
    size: isArray ? `[${members.length}]` : `{${members.length}}`,
    children: () => members.map(member),
  };
}

function containing(name: string, text: string, before: string, after = ''): string {
  const start = [...text.slice(0, MAX_TERM_VALUE * 2)].slice(0, MAX_TERM_VALUE).join('');
  const pattern = quoteRegex(start).replaceAll('/', '\\/').replaceAll('\n', '\\n').replaceAll('\r', '\\r');
  return `${writeName(name)}:/${before}${pattern}${start === text ? after : ''}/`;
}
