import { describe, expect, test } from 'vitest';
import { openListener, recorded } from '../../../support/dumps.ts';

const pick = (message: unknown, more = {}) => ({ message, ...more });
const has = (text: string) => expect.stringContaining(text);

const BOTH = {
  "ray('hello')": ['hello'],
  "ray('a', 2, true)": ['a 2 true'],
  'ray(unicode)': ['Zoë 日本語 🎉\n  second line'],
  "ray('<b>bold</b> & co')": ['<b>bold</b> & co'],
  'ray(false)': ['false'],
  'ray(null)': ['null'],
  "newScreen('Checkout')": ['── Checkout ──'],
  'screenGreen()': [pick(has('green'), { color: 'green' })],
  'clearScreen()': ['── New screen ──'],
  'clearAll()': ['── Cleared ──'],
  'table(list)': ['0: a\n1: b'],
  'text()': ["  <b>it's</b>\nnext"],
  'image(url)': ['[image] https://example.com/a.png'],
  'image(local path)': ['[image] file:///app/dot.png'],
  'file(existing)': [pick('line one\n  <b>two</b> & "three"', { label: 'note.txt' })],
  'file(missing)': [pick(has('File not found'))],
  'count() twice': ['Called 2 times.'],
  'notify()': ['Done'],
  'separator()': ['────'],
  "pass('v')": ['v'],
  "once('o') in a loop": ['o'],
  "sendCustom('<i>c</i>', 'Mine')": [pick('c', { label: 'Mine' })],
  'pause()': ['Paused'],
  'availability check': [],
  'confetti()': [],
  'showApp()': [],
  'hideApp()': [],
};

const PHP = {
  ...BOTH,
  "ray('')": [''],
  'ray(0)': ['0'],
  'ray(1.5)': ['1.5'],
  'ray(9007199254740993)': ['9007199254740993'],
  'ray(PHP_INT_MAX)': ['9223372036854775807'],
  'ray([])': ['[]'],
  'ray(nested array)': [pick(has('array:2 [\n    0 => "a"\n    1 => "<i>b</i>"\n  ]\n  "u" => "é日🎉"'))],
  'ray(object with cycle)': [pick(has('  -secret: "s3"\n  +self: App\\Models\\User {#6}\n}'))],
  'ray([object, enum, DateTime, closure])': [pick(has('2 => App\\Models\\Suit {#89'))],
  'ray(invalid UTF-8)': [pick(has('not valid UTF-8'), { level: 'warn' })],
  "ray(closure that throws, 'kept')->catch(noop)": ['kept'],
  "ray(first: 'a', second: 'b')": ['a b'],
  'ray()->raw(true, null)': ['true null'],
  "ray('x')->green()->label('L')->large()": [
    pick('x', {
      color: 'green',
      label: 'L',
      size: 'lg',
      stream: 'ray',
      fields: {
        'origin.file': '/app/calls.php',
        'origin.line': 26,
        'origin.host': 'dev-box',
        'ray.uuid': '05f31cf9-7e00-43fe-8cc8-cf9bc8bc8c6b',
        'ray.type': 'log',
        label: 'L',
      },
    }),
  ],
  "ray('x')->color('teal')->small()": [pick('x', { color: 'teal', size: 'sm' })],
  "ray()->red()->label('first')->send('late')": [
    pick('late', { color: 'red', label: 'first', level: 'info' }),
  ],
  "ray('x')->hide()": [pick('x', { dump: { collapsed: true } })],
  "ray('x')->remove()": [],
  "ray('first')->send('second')": ['second'],
  "ray('x')->expand()->expand('a.b', 2)->expandAll()->expand('k')": [
    pick('x', { dump: { expand: { level: 999, keys: ['a.b', 'k'] } } }),
  ],
  "table(assoc, 'People')": [
    pick(has('name: <b>Ann</b>\nage: 3\nok: false\nnone: null\nlist: array:2 ['), { label: 'People' }),
  ],
  'json(object)': [pick(has('"b" => array:2 ['))],
  'json(invalid)': ['null'],
  "json('\"<b>s</b>\"', '5')": ['s\n5'],
  'toJson(array, string)': ['{\n  "a": "é"\n} "s"'],
  'toJson(invalid UTF-8)': [pick(has('could not write'))],
  'xml()': ['<?xml version="1.0"?>\n<a x="1">\n  <b>&#xE9;</b>\n</a>'],
  'html()': ['Hi\nthere'],
  'image(base64)': [pick('[image]', { dump: { parts: [{ type: 'image', url: has('data:image/png') }] } })],
  'exception()': [
    pick(has('RuntimeException: Boom <x>\nat {closure} (/app/calls.php:52)'), {
      level: 'error',
      color: 'red',
    }),
  ],
  'trace()': [pick(has('at step (/app/boot.php:18)'))],
  'caller()': ['Caller\nat Job::run (/app/calls.php:6)'],
  'measure() twice': [
    'Timer started',
    pick('Timer: 21.7 ms (4.0 MiB peak memory)', { fields: { 'timer.ms': 21.7 } }),
  ],
  'measure(closure)': [pick(has('Timer closure: 5.1 ms'))],
  "count('hits')": ['Called `hits` 1 time.'],
  "ray('x')->separator()": ['x', '────'],
  'carbon(date)': ['2024-01-02 15:04:05 (Europe/Brussels, 2024-01-02T14:04:05.000Z)'],
  'carbon(null)': ['Empty date'],
  'phpinfo()': [pick(has('PHP version: 8.2.37'), { label: 'PHPInfo' })],
  "phpinfo('memory_limit', 'nope')": ['memory_limit: -1\nnope: false'],
  "url('example.com')": ['https://example.com'],
  "link(url, 'Docs')": ['Docs (https://example.com/d)'],
  'className()': ['Job'],
  'ban()->charles()': ['🎶 🎹 🎷 🕺'],
  'invade(obj)->secret': ['s3'],
  "limit(1)->send('l') in a loop": ['l'],
  'sendRequest(ApplicationLogPayload)': ['Paid <b>1</b> array:1 [\n  "order" => 7\n]'],
  "project('shop')->send('p')": [pick('p', { fields: { 'ray.project': 'shop' } })],
  'windows()': [],
  'theme()': [],
  'rate limit reached': ['one', pick('Rate limit has been reached...', { level: 'warn' })],
  // Both copies arrive, and the direct one counts.
  'our()->ray(...): first batch of five': ['── Cleared ──'],
  'our()->ray(...): remainder sent at shutdown': [
    '── S ──',
    pick(has('Exception: Boom\nat ')),
    'false',
    'Called 1 time.',
    'plain ray call',
  ],
};

const NODE = {
  ...BOTH,
  "ray('', 0, 1.5, NaN)": [' 0 1.5 null'],
  'ray(undefined)': ['undefined'],
  'ray(10n)': ['10n'],
  "ray([1, 'two'])": ['[\n  1,\n  "two",\n]'],
  "ray({a: 1, s: '<b>x</b>', n: null})": ['Object {\n  "a": 1,\n  "n": null,\n  "s": "<b>x</b>",\n}'],
  'ray(object with cycle)': [pick(has('  "roles": [\n    "admin",\n  ],\n  "self": [Circular],'))],
  'ray(Map, Date, Error, function)': [
    'Map {\n  "k" => 1,\n} 1970-01-01T00:00:00.000Z [Error: e] [Function f]',
  ],
  'ray().raw(true, null, {a: 1})': ['true null Object {\n  "a": 1,\n}'],
  "ray('x').green().label('L').large()": [
    pick('x', {
      color: 'green',
      label: 'L',
      size: 'lg',
      fields: expect.not.objectContaining({ 'origin.line': 1 }),
    }),
  ],
  "ray('x').small().hide()": [pick('x', { size: 'sm', dump: { collapsed: true } })],
  "ray('x').remove()": [],
  "ray('first').send('second')": ['second'],
  'chain(send, red, label)': [pick('c', { color: 'red', label: 'L' })],
  'chain(nothing)': [],
  "table(object, 'People')": [pick(has('list: [\n  1,\n]'), { label: 'People' })],
  'json(object)': [JSON.stringify({ a: { b: [1, 2] } }, null, 2)],
  'toJson(object, undefined)': [pick(has('"a": "é"'))],
  'xml()': ['<a x="1">\n    <b>é</b>\n</a>'],
  'html()': ['Hi'],
  'htmlMarkup()': ['<p class="a">Hi</p>'],
  'error()': [pick('TypeError: Boom <x>', { level: 'error' })],
  'exception()': [pick(has('TypeError: Boom <x>\nat /app/calls.mjs:53\nat step (/app/calls.mjs:10)'))],
  "event('saved', [{id: 1}])": [pick(has('Event: saved\n[\n  Object {\n    "id": 1,'))],
  "event('bare')": ['Event: bare\nArray []'],
  'trace()': [pick(has('at step (/app/calls.mjs:10)'))],
  'caller()': ['Caller\nat /app/calls.mjs:57'],
  'measure() twice': ['Timer started', pick(has('Timer: 22 ms'))],
  'measure(closure)': [pick(has('Timer closure: 1 ms'))],
  "count('hits')": ["Called 'hits' 1 time."],
  'date(15:04:05.678 UTC)': [pick(has('2024-01-02T15:04:05.678Z'))],
  'date(null)': ['Empty date'],
  'nodeinfo()': [pick(has('Node version: 20.20.2'))],
  'className()': ['User'],
  'ban().charles()': ['🎶 🎹 🎷 🕺'],
  "project('shop').send('p')": ['p'],
  'rate limit reached': ['one'],
};

async function replay(requests: ReturnType<typeof recorded>) {
  const listener = await openListener();
  for (const { method, path, body } of requests) {
    const response = await fetch(listener.url + path, { method, body: method === 'POST' ? body : undefined });
    expect(response.status).toBe(path === '/_availability_check' ? 404 : 200);
    await response.json();
  }
  const entries = listener.entries();
  // A held program would keep the listener from closing at once.
  for (const { lock } of listener.pauses.held) {
    listener.pauses.release(lock, 'continued');
    await listener.pauses.poll(lock);
  }
  return { entries, wire: listener.records.map(({ text }) => text).join() };
}

describe.each([
  ['php', PHP],
  ['node', NODE],
] as const)('the recorded %s requests', (client, expected) => {
  const requests = recorded(client);

  test.each([...new Set(requests.map(({ call }) => call))])('%s', async (call) => {
    const { entries, wire } = await replay(requests.filter((request) => request.call === call));
    expect(entries).toMatchObject(expected[call].map((one) => (typeof one === 'string' ? pick(one) : one)));
    expect(wire).not.toMatch(/<script|<style/);
  });
});

test("our-ray's copies alone fall back to the clipboard text, or say what is lost", async () => {
  const { entries } = await replay(recorded('php').filter(({ path }) => path === '/api'));
  expect(entries).toMatchObject([
    pick('hi', { color: 'green' }),
    pick("[\n    'a' => [\n        0 => 1,\n    ],\n]"),
    pick(expect.stringMatching(/^k: v\nl: \[lost: .*\]$/)),
    pick('gone'),
    pick('── S ──'),
    pick(has('Exception: Boom\n  {closure} (/app/cloud.php:7)'), { level: 'error' }),
    pick('false'),
  ]);
});
