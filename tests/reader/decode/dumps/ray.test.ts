import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Recent } from '../../../../protocol/common/recent.ts';
import { PAUSE_ENDED } from '../../../../protocol/stream/ray.ts';
import { Decoder } from '../../../../reader/decode/decoder.ts';
import { jsonLine } from '../../../../reader/format/json-line.ts';
import { decoded, envelope, log, recordsOf, SOURCE, viewOf } from '../../../support/dumps.ts';

const seed = 5;
const entryOf = (type: string, content: unknown) => decoded(recordsOf([envelope('u', [type, content])]))[0];
const DUMP = '<pre class=sf-dump id=sf-dump-1>[<span class=sf-dump-num>1</span>]\n</pre>';

describe('order', () => {
  const word = fc.constantFrom('red', 'green', 'sm', 'lg', '');
  const payload = fc.oneof(
    { weight: 4, arbitrary: fc.nat(99).map(log) },
    ...['color', 'label', 'size'].map((type) => word.map((value) => [type, { [type]: value }])),
    word.map((value) => ['application_log', { value }]),
    fc.record({ keys: fc.array(word), level: fc.option(fc.nat(4)) }).map((content) => ['expand', content]),
    fc
      .record({ seq: fc.nat(9), outcome: fc.constantFrom('continued', 'stopped') })
      .map((end) => [PAUSE_ENDED, end]),
    fc.constantFrom(['hide'], ['remove'], ['separator'], ['clear_all'], ['create_lock', { name: 'l' }]),
  );
  const request = fc
    .tuple(fc.constantFrom('a', 'b', 'c'), fc.array(payload, { maxLength: 3 }))
    .map(([uuid, payloads]) => envelope(uuid, ...payloads));
  const shuffled = fc
    .array(request, { maxLength: 25 })
    .chain((texts) => fc.shuffledSubarray(recordsOf(texts), { minLength: texts.length }));

  test('records give the same view in any order', () => {
    const same = fc.property(shuffled, (records) => {
      expect(decoded(records)).toEqual(decoded(records.toSorted((a, b) => a.seq - b.seq)));
    });
    fc.assert(same, { seed, numRuns: 400 });
  });

  test('a counter shows again after clear_all', () => {
    const texts = [
      envelope('n', log(1)),
      envelope('x', log('old')),
      envelope('c', ['clear_all']),
      envelope('n', log(2)),
    ];
    expect(decoded(recordsOf(texts)).map(({ message }) => message)).toEqual(['── Cleared ──', '2']);
  });

  test('a removal that overtakes its content holds', () => {
    expect(decoded(recordsOf([envelope('u', ['remove']), envelope('u', log('x'))]))).toEqual([]);
  });

  test('a change leaves the earlier entry as it was', () => {
    const changes = new Decoder().apply(
      SOURCE,
      recordsOf([envelope('u', log('x')), envelope('u', ['label', { label: 'L' }])]),
    );
    expect(changes.map(({ type, entry }) => [type, entry.label, entry.fields.label])).toEqual([
      ['add', undefined, undefined],
      ['replace', 'L', 'L'],
    ]);
  });
});

describe('bad senders', () => {
  test("a uuid reaches neither another source's entries nor a line", () => {
    const decoder = new Decoder();
    const attacks = ['u', '1', 's:ray:u'].map((uuid) =>
      envelope(uuid, ['color', { color: 'red' }], ['remove']),
    );
    const changes = [
      ...decoder.apply(SOURCE, recordsOf([envelope('u', log('mine'))])),
      ...decoder.apply({ ...SOURCE, id: 't' }, recordsOf(['a line'], 'line')),
      ...decoder.apply({ ...SOURCE, id: 't' }, recordsOf(attacks)),
    ];
    expect(viewOf(changes).map(({ message, color }) => [message, color])).toEqual([
      ['mine', undefined],
      ['a line', undefined],
    ]);
  });

  test('a confined source cannot clear the view', () => {
    const records = recordsOf([envelope('u', ['clear_all'], ['confetti'])]);
    const changes = new Decoder().apply({ ...SOURCE, confined: true }, records);
    expect(changes.map(({ type }) => type)).toEqual(['confetti']);
  });

  test('any content of any type gives a dump', () => {
    const types = `log custom table json_string exception trace caller measure carbon application_log event
      executed_query eloquent_model job_event mailable response view notify new_screen constructor __proto__`;
    const keys = `values meta content label value frames frame class name timestamp total_time sql bindings html to
      json data payload snippet file_name`;
    const { content } = fc.letrec((tie) => ({
      content: fc.dictionary(fc.constantFrom(...keys.split(/\s+/)), tie('value'), { maxKeys: 8 }),
      value: fc.oneof(
        { maxDepth: 3 },
        fc.jsonValue({ maxDepth: 1 }),
        tie('content'),
        fc.array(tie('value'), { maxLength: 3 }),
      ),
    }));
    const shown = fc.property(fc.constantFrom(...types.split(/\s+/)), content, (type, sent) => {
      const entry = entryOf(type, sent);
      expect(entry.fields['ray.type']).toBe(type);
      expect(structuredClone(entry.dump)).toEqual(entry.dump);
      expect(JSON.parse(jsonLine(entry)).message).toBe(entry.message);
    });
    fc.assert(shown, { seed, numRuns: 600 });
  });

  test.each([
    '',
    'null',
    '{"uuid":1}',
    '{"uuid":"u","payloads":[{"type":"log"',
    envelope('u', ['x', 'DEEP']).replace('"DEEP"', '['.repeat(1e5) + ']'.repeat(1e5)),
  ])('record %# that is no envelope shows as a line', (text) => {
    expect(decoded(recordsOf([text]))).toMatchObject([{ id: 's:1', raw: text }]);
  });

  test.each(['<a', '<script', '<!--', '<br', '&a', ' ', '<p ', '\r', '<style></'])(
    'a megabyte of %j is read',
    (unit) => {
      const content = `<b>x</b>${unit.repeat(1e6 / unit.length)}`;
      for (const label of ['HTML', 'XML', 'Error'])
        expect(entryOf('custom', { content, label }).message).toMatch(/^x/);
    },
  );

  test('deep and wide JSON does not grow by its indentation', () => {
    const value = `${'['.repeat(60)}${'1,'.repeat(50_000)}1${']'.repeat(60)}`;
    expect(entryOf('json_string', { value }).message).toBe(value);
  });

  test('escape sequences stay out of the message and label', () => {
    const [entry] = decoded(
      recordsOf([envelope('u', log('a\x1b[2Jb'), ['label', { label: '\x1b]0;t\x07L' }])]),
    );
    expect([entry.message, entry.label]).toEqual(['ab', 'L']);
  });
});

describe('memory', () => {
  const flood = Array.from({ length: 500 }, (_, index) => envelope(`f${index}`, log(index)));
  const texts = [envelope('a', log('v1')), envelope('b', log('b')), ...flood];
  const records = recordsOf([...texts, envelope('a', log('v2')), envelope('b', ['remove'])]);

  test('an old entry is forgotten', () => {
    const decoder = new Decoder(50_000);
    const late = recordsOf([...texts, envelope('a', ['hide']), envelope('f499', ['hide'])]);
    const hidden = viewOf(decoder.apply(SOURCE, late)).filter(({ dump }) => dump.collapsed);
    expect(hidden.map(({ message }) => message)).toEqual(['499']);
  });

  test.each([
    ['live', records],
    ['in a replay', records.toReversed()],
  ])('it can still be replaced %s', (_, ordered) => {
    const view = viewOf(new Decoder(50_000).apply(SOURCE, ordered));
    expect(view.filter(({ id }) => id === 's:ray:a')).toMatchObject([{ message: 'v2' }]);
  });

  test('the weight stays within its bound', () => {
    const recent = new Recent(100);
    for (let index = 0; index < 1000; index++) {
      recent.set(`k${index % 70}`, index, 1 + (index % 9));
      expect(recent.weight).toBeLessThanOrEqual(100);
      expect(recent.get(`k${index % 70}`)).toBe(index);
    }
  });
});

describe('types that the recordings lack', () => {
  const to = [
    { name: 'Billing', email: 'billing@example.com' },
    { name: null, email: 'b@example.com' },
  ];

  test.each([
    [
      'executed_query',
      { sql: 'select ?', bindings: [], connection_name: 'mysql', time: 1.5 },
      'select ?\nconnection: mysql\ntime: 1.5 ms',
    ],
    ['executed_query', { sql: 'select ?', bindings: [7] }, 'select ?\nbindings: [\n  7\n]'],
    ['eloquent_model', { class_name: 'App\\User', attributes: DUMP }, 'Model: App\\User\nattributes: [1]'],
    ['eloquent_model', [], 'Model: null'],
    ['job_event', { event_name: 'JobFailed', job: DUMP, exception: null }, 'Job: JobFailed\njob: [1]'],
    ['event', { name: 'Paid', event: DUMP, payload: null, class_based_event: true }, 'Event: Paid\n[1]'],
    [
      'response',
      { status_code: 404, headers: DUMP, content: '<p>no', json: null },
      'Response: 404\nheaders: [1]\ncontent: <p>no',
    ],
    [
      'view',
      { view_path: '/a/v.php', view_path_relative_to_project_root: 'v.php', data: DUMP },
      'View: v.php\n[1]',
    ],
    [
      'mailable',
      { subject: 'Hi', to, cc: [], html: '<style>p{}</style><p>Caf&eacute;</p><p>two</p>' },
      'Mail: Hi\nto: Billing <billing@example.com>, b@example.com\nCafé\ntwo',
    ],
    ['hologram', { depth: 3 }, 'hologram\n{\n  "depth": 3\n}'],
  ])('%s', (type, content, message) => {
    expect(entryOf(type, content).message).toBe(message);
  });

  test("the colour after Laravel's log message sets its level", () => {
    const levelWith = (color) =>
      decoded(
        recordsOf([envelope('u', ['application_log', { value: 'x' }]), envelope('u', ['color', { color }])]),
      )[0].level;
    expect(['red', 'orange', 'blue'].map(levelWith)).toEqual(['error', 'warn', 'info']);
  });
});

test.each([
  ['.env', '<div class="text-gray-400">(empty)</div>', '(empty)'],
  ['.env', '<div class="text-green-600">true</div>', 'true'],
  ['.env', '<div class="text-gray-400">base64:a<b>&amp;</div>', 'base64:a<b>&amp;'],
  ['.env', '<div href="10.0.0.1" class="text-indigo-700">10.0.0.1</div>', '10.0.0.1'],
  [
    '.env',
    '<a href="http://a/?b&c" class="text-blue-600 hover:underline">http://a/?b&c</a>',
    'http://a/?b&c',
  ],
  ['.env', '<b>mine</b>', '<b>mine</b>'],
  ['Cache', '<code>Hit</code>', 'Hit'],
  ['People', '<code>mine</code>', '<code>mine</code>'],
])("a %s table shows %s without Laravel's markup", (label, cell, shown) => {
  expect(entryOf('table', { values: { Event: cell }, label }).message).toBe(`Event: ${shown}`);
});

describe('what our-ray turns into text', () => {
  const following = (label: string, content: string, meta: object = { php_version: '8.2' }) => {
    const flattened = { uuid: 'u', payloads: [{ type: 'custom', content: { content, label } }], meta };
    return decoded(recordsOf([envelope('u', log('kept')), JSON.stringify(flattened)]));
  };

  test.each([
    ['Screen color', 'green', '── Screen colour: green ──'],
    ['Create lock', '5fde9c0d5bc5b10be605a22e022fa5ab', 'Paused'],
    ['Notify', 'a &amp; b', 'a & b'],
    ['New screen', 'Two', '── Two ──'],
  ])('%s stands beside the dump that it follows', (label, content, shown) => {
    expect(following(label, content).map(({ message }) => message)).toEqual(['kept', shown]);
  });

  test.each([
    ['[]<br />\n2', { keys: [], level: 2 }],
    ['[&quot;a.b&quot;]<br />\nnull', { keys: ['a.b'] }],
  ])('Expand with %j opens it', (content, expand) => {
    expect(following('Expand', content)).toMatchObject([{ message: 'kept', dump: { expand } }]);
  });

  test("JSON is unescaped, unlike node-ray's, and a dump that only shares a label stays", () => {
    const json = '{&quot;a&quot;:&quot;x &amp; y&quot;}';
    expect(following('JSON', json)[0].message).toBe('{\n  "a": "x & y"\n}');
    expect(following('JSON', json, {})[0].message).toBe(`"${json}"`);
    expect(following('Expand', 'my words')).toMatchObject([{ message: 'my words', label: 'Expand' }]);
  });
});
