// biome-ignore-all lint/suspicious/noControlCharactersInRegex: what reaches the terminal is the subject here
import { beforeAll, expect, test } from 'vitest';
import { KEYS, openDisplay } from '../../support/display.ts';
import { envelope, listen, log, post } from '../../support/dumps.ts';
import { hostileSource, strayControls } from '../../support/hostile.ts';
import { numbered, pipeTo, serve, sessionAt } from '../../support/peertail.ts';
import { logged, publicStream, sourceInProcess } from '../../support/public.ts';

const OWN_SEQUENCES = /\x1b\[(\?(1049|25|7|2026)[hl]|2J|\d+;1H|K|(([0147]|[349][0-7]|10[0-7]);?)+m)/g;

let origin: string;
beforeAll(async () => {
  ({ origin } = await serve());
});

test("it follows Ray's colours, labels, sizes, removals, clears and confetti", async () => {
  const session = sessionAt(origin);
  const { url } = await listen(session);
  const send = (...args: Parameters<typeof envelope>) => post(url, envelope(...args));
  await send('early', ['confetti']);
  await send('a', log('first dump'));
  await send('b', log('small dump'), ['size', { size: 'sm' }]);
  const display = openDisplay([session.link]);
  await display.shows('small dump');
  expect(display.terminal.screen).not.toMatch(/[•°]/);

  await send('a', ['color', { color: 'purple' }], ['label', { label: 'cart' }], ['size', { size: 'lg' }]);
  await display.shows(/■ \[cart\] first dump\n.*small dump/);
  expect(display.cellOf('■').getFgColor()).toBe(5);
  expect(display.cellOf('first').isBold()).toBeTruthy();
  expect(display.cellOf('small').getFgColor()).toBe(8);
  await send('b', ['remove']);
  await display.hides('small dump');

  await send('party', ['confetti']);
  await display.terminal.waitFor(/[•°]/);
  await display.hides(/[•°*+]/);

  display.type(' ');
  await display.shows('PAUSED');
  await send('wipe', ['clear_all']);
  await send('c', log('after the clear'));
  // The clear leaves an entry of its own.
  await display.shows(/first dump.*wants to clear.* 2 new/s);
  display.type(' ');
  await display.shows('after the clear');
  expect(display.text()).not.toContain('first dump');
});

test('it lays out wide characters, follows a resize, and draws only what changed', async () => {
  const session = sessionAt(origin);
  const display = openDisplay([session.link], { TERM: 'linux' });
  const appender = pipeTo(session, ['--name', '店']);
  appender.write([`x${'日本語'.repeat(20)}終`, '\x1b[38;5;196mpalette\x1b[0m \x1b[38;2;0;160;0mtrue\x1b[0m']);
  await display.shows('palette');
  const wide = () =>
    display
      .text()
      .match(/[日本語終]/g)
      ?.join('');
  expect(wide()).toBe(`${'日本語'.repeat(20)}終`);
  expect([display.cellOf('alette').getFgColor(), display.cellOf('rue').getFgColor()]).toEqual([9, 2]);

  display.resize(51, 12);
  await display.shows(/^\d\d:\d\d:\d\d 店 ?I x日/);
  await expect.poll(display.status).toMatch(/^ PLAYING/);
  expect(wide()).toBe(`${'日本語'.repeat(20)}終`);
  display.resize(2, 1);
  await expect.poll(display.text).toMatch(/^.?»$/);
  display.resize(120, 40);
  await display.shows(/palette.*2 entries · \? help$/s);

  const before = display.terminal.screen.length;
  appender.write(['one more']);
  await display.shows('3 entries');
  expect(display.terminal.screen.slice(before).match(/\x1b\[\d+;1H/g)).toHaveLength(2);
  expect(strayControls(display.terminal.screen, OWN_SEQUENCES)).toEqual([]);
});

test('no escape sequence of an entry reaches the terminal, in the list or in a detail', async () => {
  const session = sessionAt(origin);
  const display = openDisplay([session.link]);
  hostileSource(session.appender);
  await display.shows('the end');
  expect(display.cellOf('the end').getFgColor()).toBe(2);
  display.type('\r');
  for (const word of ['the end', 'dump', 'json', 'plain']) {
    await display.shows(new RegExp(`${word}\\n\\n── fields`, 's'));
    display.type(KEYS.left);
  }
  expect(strayControls(display.terminal.screen, OWN_SEQUENCES)).toEqual([]);
});

test('gaps, and sources that end or are lost, are shown', async () => {
  const session = sessionAt(origin);
  const small = sourceInProcess(session.appender, 'small', 2000);
  for (const line of numbered(1, 50)) {
    small.write([line]);
    small.flush();
  }
  const display = openDisplay([session.link]);
  await display.shows(/Gap: (\d+) entries of small.*line 50.* \1 missed/s);
  const [doomed, brief] = [pipeTo(session, ['--name', 'doomed']), pipeTo(session, ['--name', 'brief'])];
  await display.shows('3 sources');
  brief.endInput();
  await doomed.kill('SIGKILL');
  await display.shows('brief ended');
  await display.shows('doomed was lost without ending');
});

test('a pause that outgrows the history loses nothing, and does not hold up the appender', async () => {
  const session = sessionAt(origin);
  const display = openDisplay([session.link]);
  const appender = pipeTo(session);
  appender.write(['before']);
  await display.shows('before');
  display.type(' ');
  await display.shows('PAUSED');
  appender.write(numbered(1, 18_000));
  appender.endInput();
  expect(await appender.exited).toBe(0);
  await display.shows(/before.*history is full.*18,000 new/s);
  display.type(KEYS.down);
  await expect.poll(display.selected).toMatch(/line 1$/);
  display.type(' ');
  await display.shows('line 18000');
  display.type(KEYS.home);
  await display.shows(/[\d,]+ older entries are no longer kept/);
});

test('it reads the public stream, where nobody can clear it', async () => {
  const stream = await publicStream();
  const display = openDisplay([stream.readerUrl]);
  await stream.post([logged('a', 'to be kept')]);
  await display.shows('to be kept');
  const rude = sourceInProcess(stream.appender, 'rude');
  rude.append({ stream: 'ray', kind: 'ray', text: envelope('x', ['clear_all']) });
  rude.write(['after the attempt']);
  await display.shows(/to be kept.*after the attempt/s);
});
