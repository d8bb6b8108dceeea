import { expect, test } from 'vitest';
import { parseFilter } from '../../../reader/filter/parse.ts';
import { compare } from '../../../reader/store/compare.ts';
import { rowsOf, seeded } from '../../support/rows.ts';

type Plant = (failed: boolean, random: () => number) => object;

/** Requests of which a tenth fail. All their fields are decoys, but for what `plant` gives. */
function requests(count: number, plant: Plant, seed = 1) {
  const random = seeded(seed);
  const roll = (sides: number) => Math.floor(random() * sides);
  const held = rowsOf(
    Array.from({ length: count }, (_, n) => {
      const failed = random() < 0.1;
      return JSON.stringify({
        level: failed ? 'error' : 'info',
        msg: `${['order', 'cart'][roll(2)]} ${roll(900)} handled`,
        n,
        request: roll(2 ** 40).toString(16),
        user_id: roll(300),
        region: `eu-${roll(12)}`,
        version: roll(50) ? 'v1' : 'v2',
        app: 'shop',
        ms: Math.round(random() * 30_000) / 100,
        retries: roll(3),
        rare: roll(100) ? undefined : roll(5),
        ...plant(failed, random),
      });
    }),
  );
  const ask = (filter = 'level:error') =>
    compare(held.rows, held.patterns, held.select(filter), held.select(`-(${filter})`), parseFilter(filter));
  return { ...held, ask };
}

const PATHS = ['/', '/login', '/cart', '/api/v2/items/ID', '/search?ID'];
const visit = (path: string, random: () => number) => ({
  msg: `GET ${path.replace('ID', String(Math.floor(random() * 1e6)))} done`,
});
const anyVisit = (random: () => number) => visit(PATHS[Math.floor(random() * PATHS.length)], random);
const failsAt =
  (path: string): Plant =>
  (failed, random) =>
    failed ? visit(path, random) : anyVisit(random);

const CAUSES: [field: string, value: RegExp, plant: Plant][] = [
  ['region', /^eu-3$/, (failed, random) => (failed && random() < 0.9 ? { region: 'eu-3' } : {})],
  ['user_id', /^77$/, (failed, random) => (failed && random() < 0.4 ? { user_id: 77 } : {})],
  ['retries', /^2$/, (failed) => (failed ? { retries: 2 } : {})],
  ['ms', /^>=\S+$/, (failed, random) => (failed ? { ms: 290 + random() * 900 } : {})],
  ['ms', /^>=1\S+ <1\S+$/, (failed, random) => (failed ? { ms: 120 + random() * 20 } : {})],
  ['a b', /^"x" \*$/, (failed, random) => (random() < (failed ? 0.7 : 0.05) ? { 'a b': '"x" *' } : {})],
  [
    '@pattern',
    /^lock <\*> lost$/,
    (failed, random) => (failed && random() < 0.6 ? { msg: `lock ${random()} lost` } : {}),
  ],
  ['message', /^\/cart$/, failsAt('/cart')],
  ['message', /^\/api\/v2\/items\/$/, failsAt('/api/v2/items/ID')],
  ['message', /^\/search$/, failsAt('/search?ID')],
  [
    'path',
    /^\/cart$/,
    (failed, random) => {
      const path = failed || random() < 0.2 ? '/cart' : '/login';
      return { path, ...visit(path, random) };
    },
  ],
  ['@pattern', /^cannot open <\*>$/, (failed) => (failed ? { msg: 'cannot open /etc/shop.conf' } : {})],
];

test.each(CAUSES)(
  'finds %s %s alone among decoys, with its exact shares and a filter for it',
  (field, value, plant) => {
    for (const count of [600, 14_000]) {
      const { ask, select } = requests(count, plant);
      const [found, ...others] = ask();
      expect([found, others]).toEqual([
        expect.objectContaining({ field, value: expect.stringMatching(value) }),
        [],
      ]);
      expect(found.inside).toBe(select(`level:error ${found.term}`).length / select('level:error').length);
      expect(found.outside).toBe(select(`level:info ${found.term}`).length / select('level:info').length);
    }
  },
);

test('the stronger of two causes comes first', () => {
  const { ask } = requests(4000, (failed, random) => ({
    disk: random() < (failed ? 0.5 : 0.2) ? 'old' : 'new',
    ...(failed && { region: 'eu-3' }),
  }));
  expect(ask().map(({ term }) => term)).toEqual(['region=eu-3', 'disk=old']);
});

test('without a cause nothing stands out, among few entries or many', () => {
  for (let seed = 1; seed <= 40; seed++) expect(requests(20 * seed, () => ({}), seed).ask()).toEqual([]);
  expect(requests(30_000, () => ({})).ask()).toEqual([]);
  expect(requests(30_000, (_, random) => anyVisit(random)).ask()).toEqual([]);
});

test('what the selection names is left out, and so are counters', () => {
  const { ask } = requests(3000, () => ({}));
  for (const filter of [
    'region:eu-3',
    'ms>200',
    'cart',
    'message:/^cart/',
    'time<1970-01-01T00:00:01Z',
    'nothing',
  ])
    expect(ask(filter), filter).toEqual([]);
});
