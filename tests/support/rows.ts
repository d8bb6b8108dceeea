// Lines as the rows of a store, with their patterns.
import { parseFilter } from '../../reader/filter/parse.ts';
import { Patterns } from '../../reader/store/patterns/patterns.ts';
import { Rows } from '../../reader/store/rows.ts';
import { rowMatcher } from '../../reader/store/select.ts';
import { sourceInfo } from './records.ts';

export function rowsOf(lines: string[]) {
  const rows = new Rows();
  const add = (texts: string[], source = sourceInfo('s')) =>
    Int32Array.from(texts, (text) => {
      const seq = rows.count + 1;
      return rows.addLine(source, { seq, time: seq, stream: 'stdout', kind: 'line', text, cut: 0 }, seq);
    });
  const all = add(lines);
  const select = (filter: string) => all.filter(rowMatcher(rows, parseFilter(filter)));
  return { rows, all, add, select, patterns: new Patterns(rows) };
}

/** Numbers from 0 to 1 that depend on the seed alone. */
export function seeded(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    const again = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((again ^ (again >>> 15)) >>> 0) / 2 ** 32;
  };
}
