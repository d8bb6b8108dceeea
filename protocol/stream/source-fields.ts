// A source's fields are repeated on each of its entries, so readers bound them.
import type { SourceInfo } from './record.ts';

/** Names and values together. The names alone can take half of it at most. */
export const SOURCE_FIELDS_CHARS = 16 * 1024;
const MAX_NAME_CHARS = 128;

/** What the fields add to every entry. */
export function fieldsChars({ fields }: Pick<SourceInfo, 'fields'>): number {
  return Object.entries(fields).reduce((sum, [name, value]) => sum + name.length + value.length, 0);
}

/** The same object if it is within the limit. Otherwise the longest values are cut, and end in an ellipsis. */
export function boundedFields(fields: SourceInfo['fields']): SourceInfo['fields'] {
  let bounded = fields;
  for (
    let longest = SOURCE_FIELDS_CHARS;
    fieldsChars({ fields: bounded }) > SOURCE_FIELDS_CHARS;
    longest >>= 1
  ) {
    bounded = Object.fromEntries(
      Object.entries(fields).map(([name, value]) => [
        shortened(name, MAX_NAME_CHARS),
        shortened(value, longest),
      ]),
    );
  }
  return bounded;
}

function shortened(text: string, longest: number): string {
  return text.length > longest ? `${text.slice(0, longest - 1).replace(/[\ud800-\udbff]$/, '')}…` : text;
}
