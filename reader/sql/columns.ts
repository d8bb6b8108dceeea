// Names the columns that fields get in SQL and in exports.
import { FIELD_PREFIX, isTextPart, TEXT_PARTS } from '../filter/filter.ts';
import type { Kind } from '../store/kind.ts';
import type { FieldInfo } from '../store/shapes.ts';

export interface Column {
  name: string;
  kind: Kind;
}

const MAX_FIELD_COLUMNS = 500;
// A column `key` would make the usual UNNEST(json_keys(data)) AS t(key) ambiguous.
const RESERVED = ['', 'time', 'level', 'data', 'key', ...TEXT_PARTS];

/** SQL ignores case in names, so a name that is taken in any case gets a prefix. */
export function fieldColumns(fields: FieldInfo[]): (Column & { field: string })[] {
  const taken = new Set(RESERVED);
  return fields
    .filter(({ name }) => !isTextPart(name))
    .slice(0, MAX_FIELD_COLUMNS)
    .map(({ name: field, kind }) => {
      let name = field;
      while (taken.has(name.toLowerCase())) name = FIELD_PREFIX + name;
      taken.add(name.toLowerCase());
      return { name, field, kind };
    });
}
