// Chooses the list's columns: the user's own, then common fields as far as the width allows.
import { isNumeric } from '../../../store/kind.ts';
import type { FieldInfo } from '../../../store/shapes.ts';
import { PARENT_NAMES, SPAN_NAMES } from '../../../store/span-fields.ts';
import type { Summary } from '../../engine/messages.ts';
import type { ColumnChoice } from '../../state/preferences.ts';

export interface ListColumn {
  name: string;
  /** In characters. */
  width: number;
  numeric: boolean;
}

export interface Layout {
  columns: ListColumn[];
  /** Fields that are not worth a place after the message: columns, hidden ones, and dull ones. */
  quiet: string[];
}

const COLUMN_AFTER_SIGHTINGS = 10;
const CHARACTER_PX = 7.3;
const GAP = 2;
/** For the time, the level and the scrollbar. */
const FIXED_WIDTH = 25;
const MESSAGE_WIDTH = 44;
const MESSAGE_SHARE = 0.36;
const MAX_WIDTH = 22;
/** A row or its dump shows these already. */
const ON_THE_ROW = /^(color|(fields\.)?label|(ray|origin)\..*)$/;

export function chooseLayout(
  { allFields: fields = [], fields: listed = [] }: Partial<Summary>,
  sourceNames: string[],
  { shown, hidden }: ColumnChoice,
  pixels: number,
  previous?: Layout,
): Layout {
  const longestSource = Math.max(0, ...sourceNames.map((name) => name.length));
  function column(name: string): ListColumn {
    const field = fields.find((one) => one.name === name);
    const content = name === 'source' ? longestSource : (field?.width ?? 0);
    const width = Math.min(MAX_WIDTH, Math.max(content, name.length) + 1);
    return { name, width, numeric: field !== undefined && isNumeric(field.kind) };
  }

  const columns = shown.map(column);
  const total = pixels / CHARACTER_PX;
  let room = total - FIXED_WIDTH - Math.max(MESSAGE_WIDTH, total * MESSAGE_SHARE);
  for (const { width } of columns) room -= width + GAP;

  const before = previous?.columns.map(({ name }) => name) ?? [];
  // A column keeps its place until another field is much commoner, so that a live list holds still.
  const counts = new Map(listed.map(({ name, count }) => [name, count]));
  const worth = ({ name }: FieldInfo): number => (counts.get(name) ?? 0) * (before.includes(name) ? 2 : 1);
  const common = fields.filter(({ name, count }) => count > COLUMN_AFTER_SIGHTINGS && !ON_THE_ROW.test(name));
  const ranked = common
    .filter(worth)
    .sort((a, b) => Number(isDull(a)) - Number(isDull(b)) || worth(b) - worth(a));
  for (const name of [...(sourceNames.length > 1 ? ['source'] : []), ...ranked.map((field) => field.name)]) {
    if (room <= GAP) break;
    if (shown.includes(name) || hidden.includes(name)) continue;
    const candidate = column(name);
    if (candidate.width + GAP > room) continue;
    room -= candidate.width + GAP;
    columns.push(candidate);
  }

  const place = ({ name }: ListColumn): number =>
    name === 'source' ? -1 : before.includes(name) ? before.indexOf(name) : before.length;

  const quiet = [
    ...new Set([...[...columns, ...common.filter(isDull)].map(({ name }) => name), ...hidden]),
  ].sort();
  return { columns: columns.sort((a, b) => place(a) - place(b)), quiet };
}

/** A value that never changes tells nothing, and span ids are for the waterfall. */
function isDull({ name, varies }: FieldInfo): boolean {
  return !varies || SPAN_NAMES.includes(name) || PARENT_NAMES.includes(name);
}
