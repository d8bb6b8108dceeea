import fc from 'fast-check';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { keyPair } from '../../../protocol/session/keys.ts';
import { MAX_NOTES, parseTogetherMessage } from '../../../protocol/together/messages.ts';
import { signNote } from '../../../protocol/together/note-signature.ts';
import { NoteExchange } from '../../../reader/together/note-exchange.ts';
import { Notebook } from '../../../reader/together/notebook.ts';
import { markdownOf, storyOf } from '../../../reader/together/story.ts';

beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date', 'performance'] }));
afterEach(() => void vi.useRealTimers());

const KEYS = [1, 2, 3].map((n) => keyPair(String(n).repeat(64)));
const draft = (seq: number, text?: string, name = 'someone') => ({ name, entry: `run:${seq}`, seq, text });

function tab(keys = keyPair()) {
  const notebook = new Notebook(keys);
  const heard = [];
  const exchange = new NoteExchange(notebook, {
    mayPass: () => true,
    onNotes() {},
    onFull: () => heard.push('full'),
    onFlood: () => heard.push('flood'),
  });
  const write = (seq: number, text?: string) => {
    notebook.write(draft(seq, text));
    exchange.offer();
  };
  return { notebook, exchange, heard, write, texts: () => notebook.shown.map(({ text }) => text).sort() };
}

/** A link whose messages wait, in order, until they are delivered. */
function link(...ends: ReturnType<typeof tab>[]) {
  const queues: string[][] = [[], []];
  const sends = queues.map((queue) => (message) => queue.push(JSON.stringify(message)));
  for (const [side, { exchange }] of ends.entries()) exchange.add(sends[side]);
  return {
    deliver(from: number) {
      const json = queues[from].shift();
      if (json) ends[1 - from].exchange.receive(sends[1 - from], parseTogetherMessage(json));
      vi.advanceTimersByTime(60);
      return json !== undefined;
    },
    cut: () => ends.map(({ exchange }, side) => exchange.remove(sends[side])),
  };
}

function settle(links: ReturnType<typeof link>[]) {
  for (let quiet = 0; quiet < 10; )
    quiet = links.flatMap((one) => [one.deliver(0), one.deliver(1)]).includes(true) ? 0 : quiet + 1;
}

test('tabs agree on the last word of each author, whatever was cut, delayed or set back', () => {
  const PAIRS = [
    [0, 1],
    [1, 2],
    [2, 3],
    [0, 2],
    [0, 3],
    [1, 3],
  ];
  const step = fc.oneof(
    fc.record({ writer: fc.nat(3), seq: fc.integer({ min: 1, max: 3 }), removes: fc.boolean() }),
    fc.record({ toggle: fc.nat(5) }),
    fc.record({ clock: fc.integer({ min: 0, max: 2e12 }) }),
    { arbitrary: fc.record({ on: fc.nat(5), from: fc.nat(1) }), weight: 4 },
  );
  let agreed = 0;
  const check = (steps) => {
    // The first and the last are two tabs of one browser.
    const tabs = [...KEYS, KEYS[0]].map((keys) => tab(keys));
    const connect = (pair: number) => link(...PAIRS[pair].map((index) => tabs[index]));
    const links = PAIRS.map((_, pair) => (pair % 2 ? undefined : connect(pair)));
    const lastWords = new Map();
    for (const [turn, { writer, seq, removes, toggle, clock, on, from }] of steps.entries()) {
      if (clock !== undefined) vi.setSystemTime(clock);
      if (on !== undefined) links[on]?.deliver(from);
      if (toggle !== undefined) links[toggle] = links[toggle] ? void links[toggle].cut() : connect(toggle);
      if (writer === undefined) continue;
      tabs[writer].write(seq, removes ? undefined : `${writer} ${turn}`);
      if (writer % 3) lastWords.set(`${writer} ${seq}`, removes ? [] : [`${writer} ${turn}`]);
    }
    // Only a chain is mended, so the ends learn of each other through those between.
    settle([0, 1, 2].map((pair) => links[pair] ?? connect(pair)));
    for (const one of tabs) expect(one.texts()).toEqual(tabs[0].texts());
    expect(tabs[0].texts().filter((text) => /^[12] /.test(text))).toEqual(
      [...lastWords.values()].flat().sort(),
    );
    agreed += tabs[0].texts().length;
  };
  fc.assert(fc.property(fc.array(step, { minLength: 20, maxLength: 60 }), check), { seed: 19, numRuns: 120 });
  expect(agreed).toBeGreaterThan(100);
});

test('nobody but its author changes a note, takes it back, or moves it', () => {
  const note = signNote({ ...draft(1, 'mine'), version: 5 }, KEYS[0]);
  const forged = [
    { text: 'changed' },
    { text: undefined },
    { version: 6 },
    { name: 'another' },
    { entry: 'run:2' },
    { seq: 2 },
    { unshared: true },
    { author: KEYS[1].publicKey },
  ];
  for (const change of forged) {
    const { exchange, notebook } = tab();
    const send = () => {};
    exchange.add(send);
    expect(() => exchange.receive(send, { type: 'notes', notes: [{ ...note, ...change }] })).toThrow(
      'did not write',
    );
    expect(notebook.held).toEqual([]);
  }
});

test('sending notes without waiting for the answer is an offence', () => {
  const { exchange } = tab();
  const send = () => {};
  exchange.add(send);
  exchange.receive(send, { type: 'notes', notes: [] });
  expect(() => exchange.receive(send, { type: 'notes', notes: [] })).toThrow('without waiting');
  expect(() => exchange.receive(send, { type: 'noted' })).toThrow('not sent');
});

test('a note has 2,000 characters at most, however many units they take', () => {
  const [one, other] = [tab(), tab()];
  expect(() => one.write(1, 'x'.repeat(2001))).toThrow('2,000 characters at most');
  one.write(1, '🚀'.repeat(2000));
  settle([link(one, other)]);
  expect(other.texts()).toEqual(['🚀'.repeat(2000)]);
});

test('the limit refuses new notes, loses none that were written apart, and is freed by hiding', () => {
  const [busy, apart] = [tab(), tab()];
  for (let seq = 1; seq <= MAX_NOTES; seq++) busy.write(seq, 'busy');
  expect(() => busy.write(MAX_NOTES + 1, '')).toThrow('1,000 notes at most');
  busy.write(1, 'edited');
  apart.write(1, 'apart');
  const between = link(busy, apart);
  settle([between]);
  expect(apart.texts()).toHaveLength(MAX_NOTES + 1);
  expect(busy.texts()).toEqual(apart.texts());
  expect(() => apart.write(2, 'more')).toThrow('hide an author');
  apart.notebook.hidden = new Set([busy.notebook.keys.publicKey]);
  apart.write(2, 'more');
  settle([between]);
  expect(apart.texts()).toEqual(['apart', 'more']);
  expect(busy.texts()).toContain('more');
  expect([...busy.heard, ...apart.heard]).toEqual([]);
});

test('the story is in the order of its entries, under the name that each author used last', () => {
  const notes = [draft(1, 'late', 'Old'), draft(9, 'missing', 'Old'), draft(2, 'early', 'New')].map(
    (one, version) => signNote({ ...one, version }, KEYS[0]),
  );
  const story = storyOf(
    notes,
    new Map([
      ['run:1', { time: 20 }],
      ['run:2', { time: 10 }],
    ]),
  );
  expect(story.map(({ notes: [{ name, text }] }) => `${name} ${text}`)).toEqual([
    'New early',
    'New late',
    'New missing',
  ]);
});

test('in Markdown, entries, names and notes stay text', () => {
  const note = signNote({ ...draft(1, '# no\n- ![x](y) <img> @all', '**'), version: 1 }, KEYS[0]);
  const story = storyOf(
    [note],
    new Map([['run:1', { time: 0, level: 'error', source: 'a_b', message: '' }]]),
  );
  expect(markdownOf(story, new Map([['run:1', 'one\n```\ntwo']])).split('\n')).toEqual([
    '**1970-01-01T00:00:00.000Z** ERROR in a\\_b',
    '',
    '````text',
    'one',
    '```',
    'two',
    '````',
    '',
    '> **\\*\\*:** \\# no\\',
    '> \\- \\!\\[x\\](y) \\<img\\> @\u2060all',
    '',
  ]);
});
