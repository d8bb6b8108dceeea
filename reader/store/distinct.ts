// Numbers the distinct values of a column. A Map takes several times as long where there are many.
import type { Column, Row } from './rows.ts';

/** Two hashes tell values apart. Their seeds are not known to whoever writes the log. */
const SEEDS = [Math.random(), Math.random()].map((share) => (share * 2 ** 32) | 0) as [number, number];
/** A slot has the two hashes, and the value's number plus one. */
const SLOT = 3;

/** Gives the values in the order in which they appear. `each` hears of every row that has one, with its number. */
export function numberValues(
  column: Column,
  listed: Int32Array,
  each: (row: Row, number: number) => void,
): string[] {
  const values: string[] = [];
  let table: Int32Array = new Int32Array(SLOT * 1024);
  for (let at = 0; at < listed.length; at++) {
    const value = column(listed[at] as Row);
    if (value === undefined) continue;
    let first = SEEDS[0];
    let second = SEEDS[1];
    for (let index = 0; index < value.length; index++) {
      const code = value.charCodeAt(index);
      first = Math.imul(first ^ code, 0x9e3779b1);
      first ^= first >>> 15;
      second = Math.imul(second + code, 0x85ebca6b);
      second ^= second >>> 13;
    }
    const slot = slotOf(table, first, second);
    const number = (table[slot + 2] || values.push(value)) - 1;
    table[slot] = first;
    table[slot + 1] = second;
    table[slot + 2] = number + 1;
    if (values.length * SLOT * 2 > table.length) table = grown(table);
    each(listed[at] as Row, number);
  }
  return values;
}

/** The slot that has these hashes, or else the free one where they belong. */
function slotOf(table: Int32Array, first: number, second: number): number {
  const mask = ((table.length / SLOT) | 0) - 1;
  for (let index = first & mask; ; index = (index + 1) & mask) {
    const slot = index * SLOT;
    if (table[slot + 2] === 0 || (table[slot] === first && table[slot + 1] === second)) return slot;
  }
}

function grown(table: Int32Array): Int32Array {
  const larger = new Int32Array(table.length * 4);
  for (let slot = 0; slot < table.length; slot += SLOT) {
    if (table[slot + 2] === 0) continue;
    const to = slotOf(larger, table[slot] as number, table[slot + 1] as number);
    for (let part = 0; part < SLOT; part++) larger[to + part] = table[slot + part] as number;
  }
  return larger;
}
