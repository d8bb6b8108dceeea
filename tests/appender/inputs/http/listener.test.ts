import { once } from 'node:events';
import { request } from 'node:http';
import { describe, expect, test } from 'vitest';
import { MAX_BODY_BYTES } from '../../../../appender/inputs/http/http.ts';
import { Listener } from '../../../../appender/inputs/http/listener.ts';
import { Pauses } from '../../../../appender/inputs/http/pauses.ts';
import { checkEnvelope, rayRecord } from '../../../../appender/inputs/http/records.ts';
import { MAX_RECORD_BYTES } from '../../../../protocol/stream/record.ts';
import { envelope, log, openListener, post } from '../../../support/dumps.ts';
import { onCleanup } from '../../../support/processes.ts';

test.each([
  ['/dump', undefined],
  ['/abc123', 'abc123'],
  ['//abc123', 'abc123'],
  ['/api/abc123', 'abc123'],
  ['/api/sse?id=abc123', 'abc123'],
])('POST %s is one console dump, and is never form-decoded', async (path, channel) => {
  const { url, entries } = await openListener();
  const answer = await post(url + path, 'a=1+2&b\nnext', {
    'content-type': 'application/x-www-form-urlencoded',
  });
  expect([answer.status, answer.json]).toEqual([200, { ok: true }]);
  expect(entries().map(({ message, fields }) => [message, fields['dump.channel']])).toEqual([
    ['a=1+2&b\nnext', channel],
  ]);
});

test.each([
  ['/', '{"uuid"', 400, /not JSON/],
  ['/', '["x"]', 400, /Post other values to \/dump/],
  ['/', '{"payloads":[]}', 400, /"uuid"/],
  ['/', '{"uuid":"u"}', 400, /"payloads"/],
  ['/', '{"uuid":"u","payloads":[{"type":"log"},7]}', 400, /Payload 2/],
  ['/', `{"uuid":"u","payloads":[],"meta":${'['.repeat(1e5)}${']'.repeat(1e5)}}`, 400, /nested/],
  ['/api', `[${envelope('u', log(1))},{}]`, 400, /"uuid"/],
  ['/dump', '', 400, /empty/],
  ['/a/b/c', 'x', 404, /\/dump/],
])('refusal %# names its cause, with CORS', async (path, body, status, cause) => {
  const { url, records } = await openListener();
  const answer = await post(url + path, body);
  expect([answer.status, answer.headers.get('access-control-allow-origin')]).toEqual([status, '*']);
  expect(answer.json.error).toMatch(cause);
  expect(records).toEqual([]);
});

test.each(['declared', 'chunked'])('an oversize body, %s, gets 413 and leaves a notice', async (how) => {
  const { url, entries } = await openListener();
  const body = Buffer.alloc(MAX_BODY_BYTES + 1, 'x');
  const outgoing = request(url, { method: 'POST' });
  if (how === 'chunked') outgoing.write(body);
  outgoing.end(how === 'declared' ? body : undefined);
  const [[response]] = await Promise.all([once(outgoing, 'response'), once(outgoing, 'finish')]);
  expect(response.resume().statusCode).toBe(413);
  expect(entries()).toMatchObject([{ level: 'warn', message: expect.stringContaining('16,777,216 bytes') }]);
});

test('a dump over the record limit is shortened inside, and keeps its modifiers', async () => {
  const { url, records, entries } = await openListener();
  await post(url, envelope('u', log('é'.repeat(4e6)), ['color', { color: 'red' }]));
  expect(Buffer.byteLength(records[0].text)).toBeLessThan(MAX_RECORD_BYTES);
  const [{ color, message }] = entries();
  expect([color, message.slice(0, 3)]).toEqual(['red', 'ééé']);
  expect(message.slice(-50)).toMatch(/\[cut: \d+ bytes dropped\]$/);
});

test('a table of many small rows is shortened too', () => {
  const values = Object.fromEntries(Array.from({ length: 50_000 }, (_, index) => [`k${index}`, index]));
  const { text, cut } = rayRecord(checkEnvelope(JSON.parse(envelope('u', ['table', { values }]))), 65_000);
  expect([text.length <= 65_000, cut > 0, JSON.parse(text).payloads[0].content.values.k9]).toEqual([
    true,
    true,
    9,
  ]);
});

test('a logged script is no dump, and stays whole', async () => {
  const { url, entries } = await openListener();
  await post(url, envelope('u', log('<script>1234567890123456789</script>')));
  expect(entries()[0].message).toBe('<script>1234567890123456789</script>');
});

test('before there is an appender, the availability check is answered and a dump is kept', async () => {
  const listener = await Listener.open(0);
  const url = `http://127.0.0.1:${listener.port}`;
  const posted = post(`${url}/dump`, 'early');
  expect((await fetch(`${url}/_availability_check`)).status).toBe(404);
  const texts = [];
  listener.receiver.attach({ count: 0, append: ({ text }) => texts.push(text) });
  expect([(await posted).status, texts]).toEqual([200, ['early']]);
  await listener.close();
});

test('a preflight allows JSON posts from any page', async () => {
  const { url } = await openListener();
  const { headers } = await fetch(url, {
    method: 'OPTIONS',
    headers: { 'access-control-request-headers': 'content-type' },
  });
  expect(Object.fromEntries(headers)).toMatchObject({
    'access-control-allow-origin': '*',
    'access-control-allow-headers': 'content-type',
  });
});

test.each(['/', '/api'])("PHP's empty request to %s is explained, with what helps", async (path) => {
  const { url, entries } = await openListener();
  await post(url + path, '');
  expect(entries()).toMatchObject([{ message: expect.stringMatching(/mb_scrub.*ray\(\)->raw\(/) }]);
});

test('numeric keys keep the order in which they were sent', async () => {
  const { url, entries } = await openListener();
  const map = '{"30":"c","x":"y","10":{"2":1,"1":",\\"7\\":"}}';
  const indented = '{\n  "30": "c",\n  "x": "y",\n  "10": {\n    "2": 1,\n    "1": ",\\"7\\":"\n  }\n}';
  await post(url, envelope('a', ['table', { values: 'MAP' }]).replace('"MAP"', map));
  await post(url, envelope('b', ['json_string', { value: map }]));
  await post(`${url}/dump`, map);
  expect(entries().map(({ message }) => message)).toEqual([
    '30: c\nx: y\n10: {\n  "2": 1,\n  "1": ",\\"7\\":"\n}',
    indented,
    indented,
  ]);
  expect(structuredClone(entries())).toEqual(entries());
});

describe('posts under way', () => {
  /** Sends all of a body but its last byte. */
  function unfinished(url: string, body: Buffer) {
    const outgoing = request(`${url}/dump`, {
      method: 'POST',
      agent: false,
      headers: { 'content-length': body.length + 1 },
    });
    outgoing.on('error', () => {}).write(body);
    onCleanup(() => void outgoing.destroy());
  }

  test.each([
    ['large', 5, 15e6, /stopped arriving/],
    ['small', 700, 1e5, /Too many posts/],
  ])(
    '%s ones that never end are given up, with a notice, and others get by',
    async (_, count, bytes, why) => {
      const { url, records } = await openListener();
      const body = Buffer.alloc(bytes, 'x');
      for (let made = 0; made < count; made++) unfinished(url, body);
      await expect.poll(() => records[0]?.text).toMatch(why);
      const answers = await Promise.all(['small', 'x'.repeat(5e6)].map((text) => post(`${url}/dump`, text)));
      expect(answers.map(({ status }) => status)).toEqual([200, 200]);
    },
  );

  test('many large ones at once all arrive', async () => {
    const { url, records } = await openListener();
    await Promise.all(Array.from({ length: 30 }, () => post(`${url}/dump`, 'x'.repeat(4e6))));
    expect(records.map(({ text }) => text.length)).toEqual(Array(30).fill(4e6));
  });
});

describe('locks', () => {
  const lock = (uuid: string) => envelope(uuid, ['create_lock', { name: 'same' }]);
  const poll = async (url: string) => (await fetch(`${url}/locks/same?hostname=h`)).json();

  test('a poll that overtakes its lock waits for it', async () => {
    const pauses = new Pauses();
    const state = pauses.poll('l');
    pauses.hold({ lock: 'l', onEnd() {} });
    expect(await state).toEqual({ active: true, stop_execution: false });
  });

  test.each(['/', '/api'])('a web page cannot pause through %s', async (path) => {
    const { url, pauses, entries } = await openListener();
    const body = envelope('u', log('kept'), ['create_lock', { name: 'same' }]);
    await post(url + path, path === '/' ? body : `[${body}]`, { origin: 'null' });
    expect([pauses.held, entries().map(({ message }) => message)]).toEqual([[], ['kept']]);
  });

  test('an unknown lock is inactive, never an error', async () => {
    expect(await poll((await openListener()).url)).toEqual({ active: false, stop_execution: false });
  });

  test('programs that share a name are stopped together, and a new pause arms it again', async () => {
    const { url, pauses, entries, listener } = await openListener();
    await post(url, lock('a'));
    await post(url, lock('b'));
    pauses.release('same', 'stopped');
    expect([await poll(url), await poll(url)]).toEqual(
      Array(2).fill({ active: false, stop_execution: true }),
    );
    await post(url, lock('a'));
    expect(await poll(url)).toEqual({ active: true, stop_execution: false });
    expect(entries().map(({ message }) => message)).toEqual([
      'Paused, then stopped',
      'Paused, then stopped',
      'Paused',
    ]);

    const closed = listener.close();
    expect(await poll(url)).toEqual({ active: false, stop_execution: false });
    await closed;
  });

  test('a pause ends when its program stops polling', async () => {
    const pauses = new Pauses(1);
    const ended = new Promise((onEnd) => pauses.hold({ lock: 'l', onEnd }));
    expect([await ended, pauses.held]).toEqual(['abandoned', []]);
  });
});
