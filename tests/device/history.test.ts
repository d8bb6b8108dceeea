import { setImmediate as turn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { History } from '../../device/history.ts';
import { Inbox } from '../../device/inbox.ts';
import { detailLines } from '../../device/screen/detail.ts';
import { List } from '../../device/screen/list.ts';
import { View } from '../../device/view.ts';
import { ProtocolError } from '../../protocol/errors.ts';
import { encodeBatch } from '../../protocol/stream/batch.ts';
import { envelope, log, recordsOf } from '../support/dumps.ts';
import { numbered } from '../support/peertail.ts';
import { batchOf, sourceInfo } from '../support/records.ts';

const SOURCE = sourceInfo('s');

function reading({ rows = 100, bytes = 1e9, backlog = 1e9 } = {}) {
  const history = new History({ rows, bytes });
  const view = new View(history);
  const inbox = new Inbox(view, { onChange() {}, onConfetti() {} }, backlog);
  const settled = async () => {
    inbox.wake();
    while (inbox.turn) await turn();
  };
  const send = async (batch, source = SOURCE) => {
    await inbox.batch(source, batch);
    await settled();
  };
  return {
    history,
    view,
    inbox,
    send,
    settled,
    messages: () => history.shown.map(({ entry }) => entry.message),
  };
}

test('the history keeps the newest entries, and counts the rest', async () => {
  const { history, send, messages } = reading();
  await send(batchOf(1, numbered(1, 1000)));
  expect(history.rows.length).toBeLessThanOrEqual(100);
  expect(messages()).toEqual(numbered(history.dropped + 1, 1000));
});

test('it is bounded in bytes, and a huge entry is cut rather than push out the others', async () => {
  const { history, send, messages } = reading({ bytes: 1e6 });
  await send(batchOf(1, Array(50).fill('x'.repeat(20_000))));
  expect(history.rows.length).toBeLessThan(15);
  const manyObjects = JSON.stringify({ msg: 'objects', list: Array(100_000).fill({}), id: 7 });
  await send(batchOf(51, ['small', 'y'.repeat(3e6), manyObjects]));
  expect(history.weight).toBeLessThanOrEqual(1e6);
  expect(messages().slice(-3)).toEqual([
    'small',
    expect.stringMatching(/^y+\n\[cut to fit/),
    expect.stringMatching(/^objects\n\[cut to fit/),
  ]);
  expect(history.rows.at(-1).entry.fields).toEqual({ id: 7 });
});

test('values nested without end are kept like any other', async () => {
  const { history, send } = reading();
  const deep = `{"msg":"deep","a":${'['.repeat(50_000)}${']'.repeat(50_000)}}`;
  const ray = `{"uuid":"a","payloads":[{"type":"application_log","content":{"value":"v","context":${deep}}}]}`;
  await send(batchOf(1, [deep]));
  await send(encodeBatch(recordsOf([ray])), sourceInfo('ray'));
  await send(encodeBatch(recordsOf([deep, `[${deep}]`], 'dump')), sourceInfo('dump'));
  expect(history.entries).toBe(4);
  for (const { entry } of history.rows) expect(detailLines(entry, 80).length).toBeGreaterThan(2);
});

test('a colour that comes later moves a dump into a filtered list, in its place', async () => {
  const { history, send, messages } = reading();
  history.toggle('red');
  const paint = (id: string, color: string) => envelope(id, ['color', { color }]);
  const dumps = ['a', 'b', 'c'].map((id) => envelope(id, log(id)));
  await send(
    encodeBatch(
      recordsOf([...dumps, paint('c', 'red'), paint('b', 'red'), paint('a', 'red'), paint('b', 'blue')]),
    ),
  );
  expect(messages()).toEqual(['a', 'c']);
  history.clearThrough(history.newest);
  expect(history.weight).toBe(0);
});

test("a clear takes other sources' older entries, late ones too, and a change does not bring one back", async () => {
  const { send, messages } = reading();
  const other = sourceInfo('other');
  await send(batchOf(1, ['old'], 5), other);
  await send(
    encodeBatch(recordsOf([envelope('a', log('a')), envelope('b', ['clear_all']), envelope('a', ['hide'])])),
  );
  await send(batchOf(2, ['late'], 6), other);
  await send(batchOf(3, ['new'], 2000), other);
  expect(messages()).toEqual(['── Cleared ──', 'new']);
});

test('scrolling on through a long pause comes to every entry', async () => {
  const { view, history, inbox, send, settled } = reading();
  view.togglePause();
  for (let first = 1; first < 1000; first += 100) await send(batchOf(first, numbered(first, first + 99)));
  expect(view.unseen + inbox.waiting).toBe(1000);
  const read = [];
  while (view.unseen + inbox.waiting > 0) {
    view.scroll(1);
    read.push(history.shown[view.places.cursor].entry.message);
    await settled();
    expect(history.rows.length).toBeLessThanOrEqual(150);
  }
  expect(read).toEqual(numbered(1, 1000));
});

test('what overflows the backlog is counted, and marked in its place under any filter', async () => {
  const { view, history, inbox, send, settled, messages } = reading({ rows: 40, backlog: 2000 });
  view.togglePause();
  for (let first = 1; first < 200; first += 10) await send(batchOf(first, numbered(first, first + 9)));
  expect([view.unseen, inbox.skipped, inbox.waiting]).toEqual([60, 110, 30]);
  view.togglePause();
  await settled();
  const gap = 'Gap: 110 entries did not fit in memory during the pause';
  expect(messages().slice(-32)).toEqual(['line 60', gap, ...numbered(171, 200)]);
  history.filter('nothing');
  expect([messages(), inbox.missed]).toEqual([[gap], 110]);
});

test('a damaged batch fails its sender, or in the backlog becomes a gap', async () => {
  const { view, inbox, send, settled, messages } = reading({ rows: 10 });
  const damaged = { first: 21, count: 3, data: new Uint8Array([1, 2, 3]) };
  await expect(send(damaged)).rejects.toThrow(ProtocolError);
  view.togglePause();
  await send(batchOf(1, numbered(1, 20)));
  await send(damaged);
  view.togglePause();
  await settled();
  expect([messages().at(-1), inbox.missed]).toEqual([expect.stringMatching(/^Gap: 3 entries/), 3]);
});

test('the list stands still until the cursor leaves it', async () => {
  const { view, send } = reading();
  await send(batchOf(1, numbered(1, 20)));
  const list = new List(view);
  const after = (steps: number) => {
    view.scroll(steps);
    return list
      .lines(80, 3)
      .map((line) => Number(/line (\d+)/.exec(line.map(({ text }) => text).join(''))[1]));
  };
  expect([0, -2, -1, 1, 2, -100].map(after)).toEqual([
    [18, 19, 20],
    [18, 19, 20],
    [17, 18, 19],
    [17, 18, 19],
    [18, 19, 20],
    [1, 2, 3],
  ]);
});
