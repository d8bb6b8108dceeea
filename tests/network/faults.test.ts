// In each fault, every reader ends with every entry once and in order, or with an exact gap count.
// Most of each test is waiting, so they run side by side, each on an internet of its own.
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, describe, test } from 'vitest';
import { openDashboard } from '../support/dashboard.ts';
import { cleanUp } from '../support/processes.ts';
import { chromiumOn } from './browsers.ts';
import {
  type Appending,
  appendOn,
  caughtUp,
  finish,
  onPath,
  pathsOf,
  readOn,
  serveOn,
  threeHosts,
} from './peers.ts';

afterAll(() => cleanUp());

const noise = (bytes: number) => () => ` ${randomBytes(bytes).toString('base64url')}`;

/** An appender and a reader that are linked, by that path and no other. */
async function streaming(path: 'direct' | 'relayed') {
  const world = await threeHosts(path === 'direct' ? ['--no-relay'] : []);
  if (path === 'relayed') await world.writing.drop('meta l4proto udp');
  const [appender, reader] = [appendOn(world.writing, world.session), readOn(world.reading, world.session)];
  appender.log(1000);
  await caughtUp(reader, appender);
  await onPath(reader, path);
  return { ...world, appender, reader };
}

async function whileLogging<T>(appender: Appending, fault: () => Promise<T>) {
  const flow = setInterval(() => appender.log(10), 100);
  try {
    return await fault();
  } finally {
    clearInterval(flow);
  }
}

async function pageHasAll(expect, dashboard, appender: Appending) {
  await dashboard.waitForEntries(appender.lines.length, 120_000);
  expect((await dashboard.listed()).map(({ message }) => message)).toEqual(appender.lines);
}

describe.concurrent('faults', () => {
  test('a reader is frozen for a minute, while another stays live', async ({ expect }) => {
    const { internet, session, appender, reader: frozen } = await streaming('direct');
    const live = readOn(await internet.host(), session);
    await caughtUp(live, appender);
    frozen.child.kill('SIGSTOP');
    const minute = sleep(60_000);
    // More than the frozen reader's credit.
    appender.log(2000, noise(1000));
    await caughtUp(live, appender);
    await whileLogging(appender, () => minute);
    await caughtUp(live, appender);
    expect(frozen.entries.length).toBe(1000);
    frozen.child.kill('SIGCONT');
    await finish(expect, appender, frozen, live);
    expect(pathsOf(live)).toEqual(['direct']);
  });

  test.for(['direct', 'relayed'] as const)('a %s link is partitioned for 30 s', async (path, { expect }) => {
    const { reading, appender, reader } = await streaming(path);
    await whileLogging(appender, async () => {
      await reading.drop('');
      await Promise.all([sleep(30_000), onPath(reader, 'lost')]);
      await reading.drop();
      await onPath(reader, path);
    });
    await finish(expect, appender, reader);
  });

  test.for(['reading', 'writing'] as const)('the %s host changes its address', async (side, { expect }) => {
    const world = await streaming('direct');
    const { internet, appender, reader } = world;
    await whileLogging(appender, async () => {
      await world[side].setAddress(internet.newAddress());
      await expect.poll(() => pathsOf(reader)).toEqual(['direct', 'lost', 'direct']);
    });
    await finish(expect, appender, reader);
  });

  test('a background tab, whose timers run once a minute, keeps its link; a frozen one catches up', async ({
    expect,
  }) => {
    const { writing, reading, session } = await threeHosts(['--no-relay']);
    const appender = appendOn(writing, session);
    const profile = await chromiumOn(reading);
    // A headless Chromium has no hidden tabs, so this does to timers what it would.
    await profile.addInitScript(() => {
      for (const name of ['setTimeout', 'setInterval']) {
        const start = window[name];
        const due = () => !window.throttled || new Date().getSeconds() === 0;
        const once = (run) => (due() ? run() : start(() => once(run), 500));
        window[name] = (run, ms) => start(() => (name === 'setTimeout' ? once(run) : due() && run()), ms);
      }
      const Connection = RTCPeerConnection;
      window.connections = 0;
      window.RTCPeerConnection = class extends Connection {
        number = ++window.connections;
      };
    });
    const dashboard = await openDashboard(session.link, profile);
    const { page } = dashboard;
    appender.log(1000);
    await dashboard.waitForEntries(1000, 120_000);
    const connections = await page.evaluate('window.throttled = true; connections');
    await sleep(20_000);
    await whileLogging(appender, () => sleep(15_000));
    expect(await page.evaluate('window.throttled = false; connections')).toBe(connections);

    const devtools = await profile.newCDPSession(page);
    await devtools.send('Debugger.enable');
    await devtools.send('Debugger.pause');
    await whileLogging(appender, () => sleep(20_000));
    await devtools.send('Debugger.disable');
    await pageHasAll(expect, dashboard, appender);
    expect(await page.evaluate('connections')).toBeGreaterThan(connections);
  });

  test('the server is killed and restarted, and the direct link carries on meanwhile', async ({ expect }) => {
    const { internet, central, server, session, appender, reader } = await streaming('direct');
    await whileLogging(appender, async () => {
      await server.kill('SIGKILL');
      await reader.waitFor(/Trying again/);
    });
    appender.log(1000);
    await caughtUp(reader, appender);
    const late = readOn(await internet.host(), session);
    await whileLogging(appender, async () => {
      await serveOn(central, ['--no-relay']);
      await reader.waitFor(/Connected to the signal server/);
    });
    await finish(expect, appender, reader, late);
    expect(pathsOf(reader)).toEqual(['direct']);
  });

  test('the server is killed under a relayed link, which goes on after the restart', async ({ expect }) => {
    const { central, server, appender, reader } = await streaming('relayed');
    appender.log(3000, noise(500));
    await whileLogging(appender, async () => {
      await server.kill('SIGKILL');
      await onPath(reader, 'lost');
      await serveOn(central);
      await onPath(reader, 'relayed');
    });
    await finish(expect, appender, reader);
  });

  test('the server is down when the appender starts', async ({ expect }) => {
    const { central, writing, reading, server, session } = await threeHosts();
    await server.kill('SIGKILL');
    const appender = appendOn(writing, session);
    appender.log(1000);
    await appender.waitFor(/Cannot reach the signal server/);
    await appender.waitFor(/line 1000/);
    await serveOn(central);
    await finish(expect, appender, readOn(reading, session));
  });

  test.for(['direct', 'relayed'] as const)(
    'a %s link loses one packet in twenty',
    async (path, { expect }) => {
      const { internet, writing, session } = await threeHosts(path === 'direct' ? ['--no-relay'] : []);
      if (path === 'relayed') await writing.drop('meta l4proto udp');
      const reading = await internet.host(10);
      await reading.drop('numgen random mod 100 < 5');
      const [appender, reader] = [appendOn(writing, session), readOn(reading, session)];
      appender.log(10_000, noise(100));
      await finish(expect, appender, reader);
      expect(pathsOf(reader)).toEqual([path]);
      expect(await reading.dropped()).toBeGreaterThan(30);
    },
  );

  test('a tab is reloaded mid-stream, twice', async ({ expect }) => {
    const { writing, reading, session } = await threeHosts();
    const appender = appendOn(writing, session);
    const dashboard = await openDashboard(session.link, await chromiumOn(reading));
    await whileLogging(appender, async () => {
      for (let reloads = 0; reloads < 2; reloads++) {
        appender.log(3000);
        const sent = appender.lines.length;
        await expect.poll(() => dashboard.entryCount()).toBeGreaterThan(sent);
        appender.log(3000);
        await dashboard.page.reload();
      }
    });
    await pageHasAll(expect, dashboard, appender);
  });

  test.for(['up', 'down'])(
    'an appender killed with -9 is lost within 15 s, with the server %s',
    async (state, { expect }) => {
      const { server, appender, reader } = await streaming('direct');
      if (state === 'down') await server.kill('SIGKILL');
      await appender.kill('SIGKILL');
      await reader.waitFor(/app was lost without ending/, 15_000);
      expect(reader.messages).toEqual(appender.lines);
    },
  );

  test('a journal overflows during a partition, and the gap is counted exactly', async ({ expect }) => {
    const { writing, reading, session } = await threeHosts(['--no-relay']);
    const appender = appendOn(writing, session);
    const reader = readOn(reading, session, ['--filter', '-padding']);
    appender.log(100);
    await caughtUp(reader, appender);
    await reading.drop('');
    // 72 MiB that do not compress, with a short line after each long one.
    appender.child.stdout.removeAllListeners('data').resume();
    for (let round = 0; round < 720; round++) {
      appender.write([`padding${noise(102_400)()}`]);
      appender.log(1);
      await new Promise((resolve) => appender.child.stdin.write('', resolve));
    }
    await onPath(reader, 'lost');
    await reading.drop();
    await onPath(reader, 'direct');
    appender.endInput();
    expect(await reader.exited).toBe(0);

    const gaps = [...reader.stderr.matchAll(/Gap: ([\d,]+) entr/g)].map(([, count]) =>
      Number(count.replace(',', '')),
    );
    expect(gaps).toHaveLength(1);
    const kept = appender.lines.slice(100 + Math.floor(gaps[0] / 2));
    expect(reader.messages).toEqual([...appender.lines.slice(0, 100), ...kept]);
    expect(reader.entries.at(-1).id).toMatch(/:1540$/);
  });
});
