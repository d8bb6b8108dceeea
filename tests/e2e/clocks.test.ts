import { expect, test, vi } from 'vitest';
import { skewOf } from '../../protocol/stream/clock.ts';
import { startArchiver } from '../support/archive.ts';
import { openDashboard } from '../support/dashboard.ts';
import { envelope, listen, post } from '../support/dumps.ts';
import { readJson, startSession } from '../support/peertail.ts';
import { onCleanup, tempDir } from '../support/processes.ts';
import { sourceInProcess } from '../support/public.ts';

const HOUR = 3_600_000;

/** Of this process, and so of the sources in it. */
function setClockOff(offMs: number) {
  const spy = vi
    .spyOn(Date, 'now')
    .mockImplementation(() => Math.floor(performance.timeOrigin + performance.now()) + offMs);
  onCleanup(() => spy.mockRestore());
}

test('only a difference that the delay cannot explain counts, and a known one is kept while it fits', () => {
  expect([
    skewOf(1050, 1000, 1100),
    skewOf(50, 1000, 1100),
    skewOf(50, 1000, 1100, 990),
    skewOf(1050, 1000, 1100, 990),
  ]).toEqual([0, 1000, 990, 0]);
});

test.each([-HOUR, HOUR])(
  '--since keeps the new lines and leaves out the old, of a clock that is off by %d ms',
  async (offMs) => {
    const session = await startSession();
    setClockOff(offMs);
    const source = sourceInProcess(session.appender, 'app');
    source.append({ stream: 'stdout', kind: 'line', text: 'old', time: Date.now() - 600_000 });
    source.write(['recent']);
    const direct = readJson(session, ['--until-end', '--since', '5m']);
    await startArchiver(session, ['--data', tempDir()]);
    await direct.waitFor(/Its clock is 3,[56]\d\d seconds (behind|ahead of) this one/);
    source.write(['live']);
    source.end();
    await source.delivered(0);
    await source.close();
    const late = readJson(session, ['--until-end', '--since', '5m']);
    for (const reader of [direct, late]) {
      expect(await reader.exited).toBe(0);
      expect(reader.messages).toEqual(['recent', 'live']);
    }
  },
);

test("in the page, Ray's clearAll hides what a slow source wrote before it, and not what it writes after", async () => {
  const session = await startSession();
  const dashboard = await openDashboard(session.link);
  setClockOff(-HOUR);
  const slow = sourceInProcess(session.appender, 'slow');
  slow.append({ stream: 'stdout', kind: 'line', text: 'before', time: Date.now() - 60_000 });
  await dashboard.waitForEntries(1);
  const { url } = await listen(session);
  await post(url, envelope('c', ['clear_all']));
  await expect.poll(() => dashboard.messages()).not.toContain('before');
  slow.append({ stream: 'stdout', kind: 'line', text: 'after', time: Date.now() + 60_000 });
  await expect.poll(() => dashboard.messages()).toEqual(['Cleared', 'after']);
});
