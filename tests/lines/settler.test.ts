import { expect, test } from 'vitest';
import { Settler } from '../../lines/settler.ts';

const HIDE = '\x1b[?25l';

function settling() {
  const lines: string[] = [];
  const settler = new Settler({ add: (text) => text && lines.push(text.replace(HIDE, '')) }, () => 20);
  const write = (text: string, time = 10_000) => {
    for (const line of text.split('\n')) settler.add(line, time, 0);
  };
  return { lines, settler, write };
}

test('lines pass at once while nothing is drawn, also in the colours of grep', () => {
  const { lines, write } = settling();
  write('a\n\x1b[31m\x1b[Kb\x1b[m\x1b[K');
  expect(lines).toHaveLength(2);
});

test.each([
  ['erased upwards', 'keep\n1\n2\n\x1b[2K\x1b[1A\x1b[2K\x1b[1A\x1b[2Kend', ['keep', 'end']],
  ['erased downwards', 'keep\n1\n2\n\x1b[2A\x1b[Jend', ['keep', 'end']],
  ['written over', 'a 1\nb 1\n\x1b[2Aa 2\nb 2', ['a 2', 'b 2']],
  ['one row of several', 'a 1\nb 1\n\x1b[2Aa 2\x1b[2Bend', ['a 2', 'b 1', 'end']],
  ['a wrapped line', `keep\n${'x'.repeat(30)}\n\x1b[2A\x1b[Jend`, ['keep', 'end']],
  ['wide characters', `keep\n${'語'.repeat(15)}\n\x1b[2A\x1b[Jend`, ['keep', 'end']],
  ['further up than anything', 'a\n\x1b[999999999Aend', ['end']],
  ['a cleared screen', 'keep\n\x1b[H\x1b[J\nend', ['keep', 'end']],
])('%s', (_, drawn, settled) => {
  const { lines, settler, write } = settling();
  write(HIDE + drawn);
  settler.flush();
  expect(lines).toEqual(settled);
});

test('a line that has stayed is sent, and not again when it is drawn the same', () => {
  const { lines, settler, write } = settling();
  write(`${HIDE}title\nstep 1`);
  settler.release(10_001);
  expect(lines).toEqual([]);
  settler.release(settler.deadline as number);
  write('\x1b[2A\x1b[Jtitle\nstep 2', 20_000);
  settler.flush();
  expect(lines).toEqual(['title', 'step 1', 'step 2']);
});

test('a flood is not held whole, and loses nothing', () => {
  const { lines, settler, write } = settling();
  const flood = Array.from({ length: 5000 }, (_, index) => `${index}`);
  write(HIDE + flood.join('\n'));
  expect(lines.length).toBeGreaterThan(4000);
  settler.flush();
  expect(lines).toEqual(flood);
});
