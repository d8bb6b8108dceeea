import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import {
  CLEAR,
  deskDisplay,
  fifo,
  KEYS,
  ORANGE,
  openDisplay,
  PLAY,
  PUSH,
  pressBytes,
  RED,
} from '../../support/display.ts';
import { envelope, listen, log, post } from '../../support/dumps.ts';
import { numbered, pipeTo, serve, sessionAt } from '../../support/peertail.ts';
import { freePort, tempDir } from '../../support/processes.ts';

let origin: string;
beforeAll(async () => {
  ({ origin } = await serve());
});

test.each([24, 16])('the buttons and the encoder work, with records of %i bytes', async (size) => {
  const session = sessionAt(origin);
  const display = deskDisplay(session.link);
  const appender = pipeTo(session, ['--name', 'shop', '--ray', '--ray-port', '0']);
  const [, ray] = await appender.waitFor(/(http:\/\/127\.0\.0\.1:\d+)\/dump/);
  for (const color of ['orange', 'red', 'green'])
    await post(ray, envelope(color, log(`${color} dump`), ['color', { color }]));
  appender.write(['WARN disk low', '{"level":"error","msg":"no rate","order":{"id":7}}', 'all well']);
  await display.shows(/\d\d:\d\d:\d\d\.\d{3} shop INFO +all well/);
  expect(display.led()).toBe('1');
  const visible = () => display.text().match(/\w+ dump|disk low|no rate|all well/g);

  display.press(ORANGE, size);
  await expect.poll(visible).toEqual(['orange dump', 'disk low']);
  display.press(RED, size);
  await expect.poll(visible).toEqual(['orange dump', 'red dump', 'disk low', 'no rate']);
  await expect.poll(display.status).toMatch(/orange +red/);
  display.press(ORANGE, size);
  await expect.poll(visible).toEqual(['red dump', 'no rate']);
  display.press(RED, size);
  await display.shows('all well');

  display.turn(-3, size);
  await expect.poll(display.selected).toContain('green dump');
  display.turn(2, size);
  await expect.poll(display.selected).toContain('no rate');
  display.press(PUSH, size);
  await display.shows(/order\.id +7/);
  display.press(PUSH, size);
  display.turn(2, size);
  await display.shows('PLAYING');

  display.press(PLAY, size);
  await expect.poll(display.led).toBe('0');
  appender.write(numbered(1, 3));
  await display.shows(/PAUSED.* 3 new/);
  expect(display.text()).not.toContain('line 1');
  display.press(CLEAR, size);
  await expect.poll(visible).toBeNull();
  display.press(PLAY, size);
  await display.shows(/line 1\n.*line 2\n.*line 3/);
  expect(display.led()).toBe('1');
});

test.each([24, 16])('a record of %i bytes may be split between reads', async (size) => {
  const display = deskDisplay(sessionAt(origin).link);
  await display.shows('PLAYING');
  const bytes = pressBytes(RED, size);
  // Once the first press shows, the read that held it has taken the start of the second too.
  display.input.write(Buffer.concat([pressBytes(ORANGE, size), bytes.subarray(0, size - 5)]));
  await display.shows('orange');
  expect(display.status()).not.toContain(' red ');
  display.input.write(bytes.subarray(size - 5));
  await display.shows(/orange +red/);
});

test('the keys do the same, and filter and help', async () => {
  const session = sessionAt(origin);
  const display = openDisplay([session.link]);
  const appender = pipeTo(session);
  appender.write([...numbered(1, 100), 'WARN slow ms=250', 'ERROR failed ms=5']);
  await display.shows('failed');
  display.type('o');
  await display.shows('1 of 102 entries');
  display.type('r');
  await display.shows('2 of 102 entries');
  display.type('or/(line');
  await display.shows('/(line');
  display.type('\r');
  await display.shows(/Bad filter at position 1: this parenthesis is never closed/);
  display.type(' 99 OR slow)\r');
  await display.shows(/\/\(line 99 OR slow\).*2 of 102/);
  display.type(KEYS.escape);
  await display.shows(/ {2}102 entries/);

  display.type(KEYS.home + KEYS.down);
  await expect.poll(display.selected).toMatch(/line 2$/);
  display.type(`\r${KEYS.left}`);
  await display.shows(/stdin\n\nline 1\n/);
  display.type(`\r${KEYS.end}${KEYS.up}`);
  await expect.poll(display.selected).toContain('slow');
  display.type(' ?');
  await display.shows(/only red entries and errors.*PLAYING/s);
  display.type('?c');
  await display.shows('Waiting for entries');
  display.type('q');
  expect(await display.terminal.exited).toBe(0);
});

test('missing hardware is named with its fix, the keys work, and a device is picked up again', async () => {
  const path = join(tempDir(), 'buttons');
  const display = openDisplay([sessionAt(origin).link, '--input', path, '--led', join(path, 'no', 'led')]);
  await display.shows(/Cannot read .*buttons: it is missing.*device\s+setup.*Cannot write the LED/s);
  display.type(' ');
  await display.shows('PAUSED');
  fifo(path).write(pressBytes(PLAY));
  await display.shows('PLAYING');
  expect(display.text()).not.toContain('Cannot read');
  rmSync(path);
  await display.shows('Cannot read');
  fifo(path).write(pressBytes(PLAY));
  await display.shows('PAUSED');
});

test('it starts before the server, blinks while that is away, and comes back each time', async () => {
  const port = await freePort();
  const session = sessionAt(`http://127.0.0.1:${port}`);
  const display = deskDisplay(session.link);
  for (const round of ['first', 'second']) {
    await display.shows(/Trying\s+again.*disconnected/s);
    for (const value of ['1', '0', '1', '0']) await expect.poll(display.led).toBe(value);
    const server = await serve(['--port', `${port}`]);
    await post((await listen(session)).url, envelope(round, log(`${round} dump`)));
    await display.shows(new RegExp(`${round} dump.*PLAYING +connected`, 's'));
    expect(display.led()).toBe('1');
    await server.kill();
  }
  display.type('q');
  await display.terminal.exited;
  expect(display.led()).toBe('0');
});
