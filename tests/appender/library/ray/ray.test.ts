import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { openListener } from '../../../support/dumps.ts';
import { freePort, onCleanup, ROOT, Running, tempDir } from '../../../support/processes.ts';

/** The lines become lines 2 and on of a file. */
function run(port: number, lines: string[], env = {}) {
  const file = join(tempDir(), 'my app.mjs');
  const library = pathToFileURL(join(ROOT, 'dist/index.js'));
  writeFileSync(file, [`import { ray } from '${library}';`, ...lines].join('\n'));
  return Object.assign(new Running(process.execPath, [file], { env: { RAY_PORT: `${port}`, ...env } }), {
    file,
  });
}

async function dumped(...lines: string[]) {
  const { listener, entries } = await openListener();
  const app = run(listener.port, lines);
  expect([await app.exited, app.stderr]).toEqual([0, '']);
  return { entries: entries(), file: app.file };
}

test('the everyday calls arrive in order, each with its true origin', async () => {
  const calls = {
    "ray('a', 1, true, null, 10n, undefined, NaN)": 'a 1 true null 10n undefined NaN',
    "ray(new Map([['<k>', { a: '&amp;' }]]))": "Map(1) {\n  '<k>' => { a: '&amp;' }\n}",
    "ray('old').send('new')": 'new',
    "ray().html('<h1>Hi</h1>')": 'Hi',
    "ray().text('  <b>\\nx')": '  <b>\nx',
    "ray().xml('<a/>')": '<a/>',
    'ray().json(\'{"a":1}\', [2n])': '{\n  "a": 1\n} [\n  "2"\n]',
    "ray().toJson('s')": '"s"',
    "ray().table(new Map([['k', [1]]]))": 'k: [ 1 ]',
    "ray().table(new Map([[2, 'b'], [1, 'a']]))": '2: b\n1: a',
    "ray().link('example.com/?a&b', 'Docs')": 'Docs (https://example.com/?a&b)',
    'ray().image(new Uint8Array(4))': '[image]',
    "ray().event('paid', 7)": 'Event: paid\n7',
    'ray().date(null)': 'Empty date',
    "ray().className(new URL('a:'))": 'URL',
    "ray().notify('Done')": 'Done',
    "ray().newScreen('Two')": '── Two ──',
    'ray().measure()': 'Timer started',
    'ray().charles().confetti()': '🎶 🎹 🎷 🕺',
    "ray().sendRequest({ type: 'log', content: { values: ['mine'] } })": 'mine',
    'for (const _ of [1, 2, 3]) ray().count()': 'Called 3 times.',
    'for (const n of [1, 2, 3]) ray().once(n)': '1',
    "ray().if(false).send('no'); ray('gone').remove(); ray().pass('yes')": 'yes',
  };
  const { entries, file } = await dumped(...Object.keys(calls).map((call) => `${call};`));
  expect(
    entries.map(({ message, fields }) => [message, fields['origin.file'], fields['origin.line']]),
  ).toEqual(Object.values(calls).map((message, index) => [message, file, index + 2]));
});

test('modifiers reach the entry', async () => {
  const { entries } = await dumped("ray('x').red().green().label('L').large().hide().expand('a.b');");
  expect(entries).toMatchObject([
    { color: 'green', label: 'L', size: 'lg', dump: { collapsed: true, expand: { keys: ['a.b'] } } },
  ]);
});

test('an exception shows where it was thrown, with the source and the cause', async () => {
  const { entries, file } = await dumped(
    'class Declined extends Error {}',
    "function pay() { ray().caller(); throw new Declined('no', { cause: 'limit' }); }",
    'try { pay(); } catch (error) { ray().exception(error); }',
  );
  expect(entries[0].message).toBe(`Caller\nat ${file}:4`);
  expect(entries[1].message).toContain(`Declined: no\nat pay (${file}:3)`);
  expect(entries[1].message).toMatch(/cause: limit$/);
  expect(entries[1].dump.parts[1].frames[0].snippet).toContainEqual({
    line: 2,
    text: 'class Declined extends Error {}',
  });
});

test('a value that cannot be dumped becomes an entry, not an exception', async () => {
  const { entries } = await dumped(
    'const loop = {}; loop.loop = loop;',
    "ray().json(loop); ray().file('/no/such/file'); ray().table(null);",
    "ray({ [Symbol.for('nodejs.util.inspect.custom')]() { throw new Error('shy'); } });",
  );
  expect(entries.map(({ message }) => message.slice(0, 19))).toEqual(Array(4).fill('Could not dump this'));
});

test.each([
  ['process.exit(3)', 3],
  ["throw new Error('crash')", 1],
])('dumps just before %s arrive, once each', async (ending, status) => {
  const { listener, records, entries } = await openListener();
  const app = run(listener.port, ['for (let n = 0; n < 200; n++) ray(n);', ending]);
  expect(await app.exited).toBe(status);
  expect(entries().map(({ message }) => Number(message))).toEqual([...Array(200).keys()]);
  expect(records).toHaveLength(200);
});

test('with nothing listening it is silent, and pause() resolves', async () => {
  const app = run(await freePort(), ["await ray('x').green().pause();", "ray('y'); console.log('done');"]);
  expect([await app.exited, app.stdout, app.stderr]).toEqual([0, 'done\n', '']);
});

test('a port that never answers does not keep the program alive', async () => {
  const server = createServer((socket) => socket.resume().on('error', () => {}));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onCleanup(() => server.close());
  expect(await run(server.address().port, ['for (let n = 0; n < 1000; n++) ray(n);']).exited).toBe(0);
});

test('RAY_ENABLED=false sends nothing, until configure() says otherwise', async () => {
  const { listener, entries } = await openListener();
  await run(listener.port, ["ray('no'); ray.configure({ enabled: true }); ray('yes');"], {
    RAY_ENABLED: 'false',
  }).exited;
  expect(entries()).toMatchObject([{ message: 'yes' }]);
});

test('pause() holds until it is released, and rejects for a stop', async () => {
  const { listener, pauses } = await openListener();
  const app = run(listener.port, [
    "await ray().pause(); console.log('one');",
    "await ray().pause(); console.log('two');",
  ]);
  for (const outcome of ['continued', 'stopped'] as const) {
    await expect.poll(() => pauses.held).toHaveLength(1);
    pauses.release(pauses.held[0].lock, outcome);
  }
  expect([await app.exited, app.stdout]).toEqual([1, 'one\n']);
  expect(app.stderr).toContain('Stopped at ray().pause()');
});
