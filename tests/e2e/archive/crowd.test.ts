import { expect, test } from 'vitest';
import { numbered, readJson } from '../../support/peertail.ts';
import { until } from '../../support/processes.ts';
import { publicStream, sourceInProcess } from '../../support/public.ts';

const PATIENCE_MS = 240_000;

test('with 100 sources and 5 readers, every reader gets every entry once', {
  timeout: 3 * PATIENCE_MS,
}, async () => {
  const stream = await publicStream();
  const readers = Array.from({ length: 5 }, () => readJson(stream, []));
  const allHave = (count: number) =>
    until(
      () => readers.every(({ stdout }) => stdout.split('\n').length > count),
      () => `${count} entries each, of which they have ${readers.map(({ entries }) => entries.length)}`,
      PATIENCE_MS,
    );
  const sources = [];
  for (const name of numbered(1, 100, 'source')) {
    sources.push(sourceInProcess(stream.appender, name));
    sources.at(-1).write(numbered(1, 10));
    // Ten at a time, since they all share one thread here.
    if (sources.length % 10 === 0) await allHave(sources.length * 10);
  }
  for (const reader of readers) {
    const linked = new Set(
      reader.stderr.match(/Reading source \d+ .*\((?:direct|relayed)/g)?.map((line) => line.split(' ')[2]),
    );
    expect(linked.size).toBeGreaterThan(0);
    expect(linked.size).toBeLessThan(32);
  }

  // As sources leave, readers move from the archiver to the direct links that come free.
  for (const [index, source] of sources.entries()) {
    source.write(numbered(11, 20));
    source.end();
    void source.delivered(PATIENCE_MS).then(() => index % 2 && source.close());
  }
  await allHave(2000);
  for (const reader of readers) {
    const bySource = new Map(numbered(1, 100, 'source').map((name) => [name, []]));
    for (const { source, message } of reader.entries) bySource.get(source).push(message);
    expect([...bySource.values()]).toEqual(Array(100).fill(numbered(1, 20)));
    expect(reader.stderr).not.toContain('Gap');
  }
});
