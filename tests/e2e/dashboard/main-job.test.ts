import { expect, test } from 'vitest';
import { newProfile, openDashboard, profileOnDisk } from '../../support/dashboard.ts';
import { dashboardSuite } from '../../support/dashboard-suite.ts';
import { numbered, peertail, pipeTo } from '../../support/peertail.ts';
import { freePort, tempDir, until } from '../../support/processes.ts';

const { open, newSession, origin } = dashboardSuite();

/** The link is printed before the server inside the command has started. */
async function servedLink(run) {
  const [, link] = await run.waitFor(/Watch at (\S+)/);
  await until(() => fetch(link).catch(() => false));
  return link;
}

test('10,000 lines reach two tabs in order, directly, one joining halfway, and no third party is asked', async () => {
  const session = newSession();
  const early = await open('about:blank');
  const origins = new Set();
  early.page.context().on('request', (request) => origins.add(new URL(request.url()).origin));
  early.page.on('websocket', (socket) => origins.add(new URL(socket.url().replace('ws', 'http')).origin));
  await early.page.goto(session.link);
  const appender = pipeTo(session, ['--no-relay']);
  appender.write(numbered(1, 5000));
  await early.waitForEntries(5000);
  const late = await open(session.link);
  await late.waitForEntries(5000);
  await expect.poll(() => early.text('[data-others]')).toContain('1 other reading');
  appender.write(numbered(5001, 10_000));
  appender.endInput();

  for (const dashboard of [early, late]) {
    await dashboard.page.locator('[data-source-state="ended"][data-path="direct"]').waitFor();
    expect((await dashboard.listed()).map(({ message }) => message)).toEqual(numbered(1, 10_000));
    expect(await dashboard.sql('SELECT count(*), count(DISTINCT message) FROM logs')).toEqual([
      ['10000', '10000'],
    ]);
  }
  expect([...origins]).toEqual([origin()]);
});

test('the landing page makes a session, and its command feeds the dashboard', async () => {
  const dashboard = await open(origin());
  await dashboard.button('Copy command').click();
  const [, url] = /^peertail --url '(.+)' -- node app\.js$/.exec(await dashboard.clipboard());
  await dashboard.page.getByRole('link', { name: 'Open the dashboard' }).click();
  await expect.poll(() => dashboard.text('.placeholder')).toMatch(/Waiting for a program.*peertail --url/);
  await dashboard.page.locator('[data-signal-state="online"]').waitFor();

  const run = peertail([
    '--url',
    url,
    '--wait',
    '60',
    '--',
    process.execPath,
    '-e',
    'console.log("hello"); process.exitCode = 3',
  ]);
  expect(await run.exited).toBe(3);
  await expect.poll(() => dashboard.messages()).toEqual(['hello']);
  await expect.poll(() => dashboard.text('[data-source-state="ended"]')).toContain('exit 3');
});

test('with no set-up, two terminals feed one tab, which outlives the server and picks up the next run', async () => {
  const options = {
    cwd: tempDir(),
    env: { PEERTAIL_PORT: `${await freePort()}`, XDG_STATE_HOME: tempDir() },
  };
  const terminal = (line: string) => {
    const run = peertail(['--wait', '60'], options);
    run.write([line]);
    return run;
  };
  const first = terminal('from the first');
  const link = await servedLink(first);
  const dashboard = await openDashboard(link, await newProfile());
  const second = terminal('from the second');
  await dashboard.waitForEntries(2);
  expect(await dashboard.search('second')).toBe(1);
  await dashboard.page.evaluate(() => navigator.serviceWorker.ready.then(() => {}));
  for (const run of [first, second]) run.endInput();
  await Promise.all([first.exited, second.exited]);
  await dashboard.page.locator('[data-signal-state="offline"]').waitFor();

  await dashboard.button('Clear').click();
  expect(await dashboard.sql('SELECT count(*) FROM logs')).toEqual([['0']]);
  const third = terminal('from the next run');
  await dashboard.waitForEntries(1);
  third.endInput();
  await third.exited;
});

test('a reload works after the command that served the page has ended', async () => {
  const run = peertail(['--wait', '60'], { cwd: tempDir(), env: { PEERTAIL_PORT: `${await freePort()}` } });
  run.write(['kept']);
  const link = await servedLink(run);
  const dashboard = await openDashboard(link, await profileOnDisk(tempDir()));
  await dashboard.waitForEntries(1);
  expect(await dashboard.search('kept')).toBe(1);
  await dashboard.page.evaluate(() => navigator.serviceWorker.ready.then(() => {}));
  run.endInput();
  await run.exited;

  await dashboard.page.reload();
  await dashboard.waitForEntries(1);
  expect(await dashboard.sql('SELECT message FROM logs')).toEqual([['kept']]);
});

test('a wrong key, a cut link and a missing public stream each say what is wrong', async () => {
  const { link } = newSession();
  const dashboard = await open(link.replace(/#.*/, `#${'0'.repeat(64)}`));
  await dashboard.page.locator('[data-signal-state="refused"]').waitFor();
  expect(await dashboard.text('[role="alert"]')).toMatch(/refused.*key/i);
  await dashboard.page.goto(link.replace(/#.*/, ''));
  await expect.poll(() => dashboard.text('[role="alert"]')).toContain('lost its key');
  await dashboard.page.goto(`${origin()}/public`);
  await expect.poll(() => dashboard.text('[role="alert"]')).toContain('no public stream');
});
