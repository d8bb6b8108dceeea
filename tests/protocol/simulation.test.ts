// The stream protocol under seeded chaos: links that break, overlap and repeat themselves, journals that
// overflow, sinks that dawdle, and restarts on both sides.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Journal } from '../../appender/publish/journal.ts';
import { LinkedReaders } from '../../appender/publish/linked-readers.ts';
import { decodeBatch } from '../../protocol/stream/batch.ts';
import { decodeAppenderMessage } from '../../protocol/stream/messages.ts';
import { Streams } from '../../reader/sync/streams.ts';
import { batchOf, sourceInfo } from '../support/records.ts';

const settle = () => new Promise((resolve) => setImmediate(resolve));
const pick = <T>(items: T[], dice: number): T | undefined => items[dice % items.length];

/** One end of a link, whose messages wait until the simulation delivers them. */
class End {
  path = 'direct';
  inbox: Uint8Array[] = [];
  other: End;
  ended = false;
  onMessage = (_message: Uint8Array) => {};
  onEnd = (_end: object) => {};

  constructor(readonly remoteId: string) {}

  send(message: Uint8Array) {
    if (!this.ended) this.other.inbox.push(message);
  }

  async close(reason: string) {
    throw new Error(`An honest peer was dropped: ${reason}`);
  }

  lose() {
    if (this.ended) return;
    this.ended = true;
    this.onEnd({ cause: 'lost', reason: 'simulated' });
  }

  deliver(count: number) {
    for (const message of this.inbox.splice(0, count)) if (!this.ended) this.onMessage(message);
  }
}

class Writer {
  readonly journal: Journal;
  readonly readers: LinkedReaders;
  dead = false;

  constructor(
    readonly id: string,
    capacity: number,
  ) {
    this.journal = new Journal(capacity);
    this.readers = new LinkedReaders(sourceInfo(id), this.journal, { onChange() {}, onControl() {} });
  }

  write(count: number) {
    const first = this.journal.last + 1;
    const texts = Array.from({ length: count }, (_, index) => `${this.id} ${first + index}`);
    this.readers.publish(() => this.journal.push(batchOf(first, texts)));
  }
}

class Watcher {
  /** For each source, what stands at each place: a record's text, or null within a gap. */
  readonly got = new Map<string, (string | null)[]>();
  readonly dawdling: (() => void)[] = [];
  streams = this.open([]);

  of(id: string) {
    return this.got.get(id) ?? (this.got.set(id, []).get(id) as (string | null)[]);
  }

  /** As after a reload: what it had not yet stored comes again. */
  restart() {
    const known = [...this.streams.sources.values()].map(({ info, cursor, exit }) => {
      this.of(info.id).length = cursor;
      return { info, cursor, exit, missed: this.of(info.id).filter((text) => text === null).length };
    });
    this.dawdling.length = 0;
    this.streams = this.open(known);
  }

  private open(known) {
    const sink = {
      source() {},
      gap: ({ id }, { first, count }) => {
        expect(first).toBe(this.of(id).length + 1);
        this.of(id).push(...Array(count).fill(null));
      },
      batch: ({ id }, batch) => {
        this.of(id).push(...decodeBatch(batch).map(({ text }) => text));
        return new Promise<void>((resolve) => this.dawdling.push(resolve));
      },
    };
    return new Streams(sink, known);
  }
}

class World {
  readonly writers: Writer[] = [];
  readonly watchers = [new Watcher(), new Watcher()];
  links: { writer: Writer; watcher: Watcher; near: End; far: End }[] = [];
  repeats = 0;

  constructor(readonly capacity: number) {
    this.spawn();
    this.spawn();
  }

  get alive() {
    return this.writers.filter(({ dead }) => !dead);
  }

  spawn() {
    this.writers.push(new Writer(`source-${this.writers.length}`, this.capacity));
  }

  link(writer: Writer, watcher: Watcher) {
    const [near, far] = [new End(writer.id), new End('reader')];
    [near.other, far.other] = [far, near];
    watcher.streams.add(near);
    writer.readers.add(far);
    this.links.push({ writer, watcher, near, far });
  }

  cut(chosen: (link: World['links'][number]) => boolean) {
    for (const { near, far } of this.links.filter(chosen)) for (const end of [near, far]) end.lose();
    this.links = this.links.filter((link) => !chosen(link));
  }

  async finish() {
    this.cut(() => true);
    for (const writer of this.alive) {
      writer.readers.publish(() => Object.assign(writer.journal, { exit: { code: 0, signal: null } }));
      for (const watcher of this.watchers) this.link(writer, watcher);
    }
    const ends = this.links.flatMap(({ near, far }) => [near, far]);
    do {
      for (const end of ends) end.deliver(Infinity);
      for (const watcher of this.watchers) for (const done of watcher.dawdling.splice(0)) done();
      await settle();
    } while (ends.some(({ inbox }) => inbox.length > 0));
  }
}

/** Each step with its weight. */
const STEPS: Record<string, [number, (world: World, a: number, b: number) => void]> = {
  write: [8, (world, a, b) => pick(world.alive, a).write(1 + (b % 5))],
  link: [4, (world, a, b) => world.link(pick(world.alive, a), pick(world.watchers, b))],
  deliver: [12, (world, a, b) => pick(world.links, a)?.near.deliver(1 + (b % 4))],
  answer: [10, (world, a, b) => pick(world.links, a)?.far.deliver(1 + (b % 4))],
  store: [
    6,
    (world, a, b) => {
      const { dawdling } = pick(world.watchers, a);
      for (const done of dawdling.splice(b % (dawdling.length + 1))) done();
    },
  ],
  repeat: [
    4,
    (world, a) => {
      const inbox = pick(world.links, a)?.near.inbox ?? [];
      const earlier = inbox.find((message) => decodeAppenderMessage(message).head.type !== 'source');
      if (earlier) world.repeats += Math.sign(inbox.push(earlier));
    },
  ],
  // The other side does not know yet.
  loseOneEnd: [2, (world, a, b) => pick(world.links, a)?.[b % 2 ? 'near' : 'far'].lose()],
  cut: [
    2,
    (world, a) => {
      const chosen = pick(world.links, a);
      world.cut((link) => link === chosen);
    },
  ],
  restartReader: [
    1,
    (world, a) => {
      const watcher = pick(world.watchers, a);
      world.cut((link) => link.watcher === watcher);
      watcher.restart();
    },
  ],
  restartAppender: [
    1,
    (world, a) => {
      const writer = Object.assign(pick(world.alive, a), { dead: true });
      world.cut((link) => link.writer === writer);
      world.spawn();
    },
  ],
};

test.each([
  ['a roomy journal, nothing is missed', 1e9],
  ['a tiny journal, every gap is counted exactly', 700],
])('each record comes once and in order; with %s', async (_name, capacity) => {
  const name = fc.oneof(
    ...Object.entries(STEPS).map(([step, [weight]]) => ({ weight, arbitrary: fc.constant(step) })),
  );
  const script = fc.array(fc.tuple(name, fc.nat(999), fc.nat(999)), { maxLength: 300, size: 'max' });
  const seen = { records: 0, missed: 0, repeats: 0 };
  const property = fc.asyncProperty(script, async (steps) => {
    const world = new World(capacity);
    for (const [step, a, b] of steps) {
      STEPS[step][1](world, a, b);
      await settle();
    }
    await world.finish();

    for (const watcher of world.watchers) {
      for (const { id, journal, dead } of world.writers) {
        const got = watcher.of(id);
        const missed = got.filter((text) => text === null).length;
        expect(got).toEqual(got.map((text, index) => text && `${id} ${index + 1}`));
        const source = watcher.streams.sources.get(id);
        if (!dead) expect([got.length, source.state]).toEqual([journal.last, 'ended']);
        if (source)
          expect(source).toMatchObject({ cursor: got.length, missed, state: dead ? 'lost' : 'ended' });
        seen.records += got.length;
        seen.missed += missed;
      }
    }
    seen.repeats += world.repeats;
  });
  await fc.assert(property, { seed: 8, numRuns: 200 });
  expect(seen.records).toBeGreaterThan(5000);
  expect(seen.repeats).toBeGreaterThan(20);
  expect(seen.missed > 0).toBe(capacity < 1e9);
});
