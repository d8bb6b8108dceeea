import { beforeAll, expect, test } from 'vitest';
import { handedTo, rawHolder, signedRun } from '../support/holders.ts';
import { serve, sessionAt } from '../support/peertail.ts';
import { batchOf } from '../support/records.ts';

const TEXTS = [
  ['a', 'b'],
  ['c', 'd'],
  ['e', 'f'],
];
let origin: string;
beforeAll(async () => {
  ({ origin } = await serve());
});

const withFirst = (run, change) => ({
  ...run,
  stretches: [{ ...run.stretches[0], ...change }, ...run.stretches.slice(1)],
});

const FORGERIES = {
  'alters a record': (run) =>
    withFirst(run, { batches: [batchOf(1, ['forged']), run.stretches[0].batches[1]] }),
  'reorders records': (run) =>
    withFirst(run, {
      batches: run.stretches[0].batches.toReversed().map((batch, n) => ({ ...batch, first: n + 1 })),
    }),
  'drops a record': (run) => withFirst(run, { batches: run.stretches[0].batches.slice(1) }),
  'invents an early end': (run) => withFirst(run, { exit: { code: 0, signal: null } }),
  "alters the source's description": (run) => ({
    ...run,
    provenance: { ...run.provenance, description: run.provenance.description.replace('"app"', '"bank"') },
  }),
  'invents a run with the reader key': (_run, session) => signedRun(session.reader, [['forged']]),
  'replays a run of another session': () => signedRun(sessionAt(origin).appender, [['forged']]),
  "passes one run off as another's": (run, session) => ({
    ...signedRun(session.appender, [['forged']]),
    id: run.id,
  }),
};

test.each(Object.entries(FORGERIES))(
  'of a holder that %s nothing is shown, and an honest one is still used',
  async (_name, forge) => {
    const session = sessionAt(origin);
    const run = signedRun(session.appender, TEXTS);
    rawHolder(session.reader, forge(run, session), 6);
    const taker = handedTo(session.reader);
    await expect.poll(() => taker.warnings).toEqual([expect.stringMatching(/did not sign/)]);
    expect([taker.texts, taker.reader.sources.size]).toEqual([[], 0]);
    rawHolder(session.reader, run, 6);
    await expect.poll(() => taker.reader.sources.get(run.id)?.exit).toEqual({ code: 1, signal: null });
    expect([taker.texts, taker.missed]).toEqual([TEXTS.flat(), 0]);
  },
);

test('a run that a holder truncates is incomplete until another has the rest', async () => {
  const session = sessionAt(origin);
  const run = signedRun(session.appender, TEXTS);
  rawHolder(session.reader, { ...run, stretches: run.stretches.slice(0, 2) }, 6);
  const taker = handedTo(session.reader);
  await expect
    .poll(() => taker.reader.sources.get(run.id))
    .toMatchObject({ state: 'lost', cursor: 4, handedOn: true });
  rawHolder(session.reader, run, 6);
  await expect.poll(() => taker.reader.sources.get(run.id).state).toBe('ended');
  expect(taker.texts).toEqual(TEXTS.flat());
});

test('holes are filled from another holder, and what none has is a counted gap', async () => {
  const session = sessionAt(origin);
  const run = signedRun(session.appender, [...TEXTS, ['g']]);
  const holders = [
    [1, 3, 4],
    [2, 4],
  ].map((kept) => rawHolder(session.reader, { ...run, stretches: kept.map((n) => run.stretches[n]) }, 7));
  await expect.poll(() => holders.every(({ signaling }) => signaling.state.state === 'online')).toBe(true);
  const taker = handedTo(session.reader);
  await expect.poll(() => taker.reader.sources.get(run.id)?.state).toBe('ended');
  expect([taker.texts, taker.missed]).toEqual([['c', 'd', 'e', 'f', 'g'], 2]);
});

test('for @run:last, an older run from a quick holder does not overtake the last from a slow one', async () => {
  const session = sessionAt(origin);
  let open = () => {};
  const gate = new Promise<void>((resolve) => {
    open = resolve;
  });
  const quick = rawHolder(session.reader, signedRun(session.appender, [['older']], 1000), 1);
  const slow = rawHolder(session.reader, signedRun(session.appender, [['last']], 2000), 1, gate);
  await expect
    .poll(() => [quick, slow].every(({ signaling }) => signaling.state.state === 'online'))
    .toBe(true);
  const taker = handedTo(session.reader, 'last-first');
  await expect.poll(() => [slow.asked, taker.reader.status.asking]).toEqual([1, 1]);
  open();
  await expect.poll(() => taker.texts).toEqual(['last', 'older']);
});
