// What a field's values are. Apart from the shapes, since the page needs this without their parser.

export type Kind = 'integer' | 'number' | 'boolean' | 'null' | 'text';

export function isNumeric(kind: Kind): boolean {
  return kind === 'integer' || kind === 'number';
}
