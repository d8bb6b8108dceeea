import { once } from 'node:events';
import { createServer } from 'node:http';
import { stripVTControlCharacters } from 'node:util';
import { beforeAll, expect, test } from 'vitest';
import { launchChromium } from '../support/chromium.ts';
import { newProfile, openDashboard } from '../support/dashboard.ts';
import { envelope, listen, log, post, recorded } from '../support/dumps.ts';
import { peertail, serve, sessionAt } from '../support/peertail.ts';
import { onCleanup } from '../support/processes.ts';
import { onTerminal } from '../support/terminal.ts';

let browser: Awaited<ReturnType<typeof launchChromium>>;
let origin: string;
beforeAll(async () => {
  [browser, { origin }] = await Promise.all([launchChromium(), serve()]);
});

async function watch(flags: string[] = [], profile = {}) {
  const session = sessionAt(origin);
  const dashboard = await openDashboard(session.link, await newProfile(browser, profile));
  const { url } = await listen(session, flags);
  await dashboard.page.getByText('writes next').waitFor();
  async function send(...bodies: string[]) {
    for (const body of bodies) await post(url, body);
  }
  return { session, dashboard, page: dashboard.page, url, send };
}

/** Another site, which notes what it is asked for. */
async function otherSite() {
  const asked: string[] = [];
  const server = createServer((request, response) => {
    asked.push(request.url);
    response.writeHead(200, { 'content-type': request.url === '/' ? 'text/html' : 'image/svg+xml' });
    response.end('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onCleanup(() => server.close());
  return { asked, site: `http://127.0.0.1:${server.address().port}` };
}

test('every recorded request is drawn; trees fold, and origins and frames open the editor', async () => {
  const { dashboard, page, send } = await watch([], { viewport: { width: 1400, height: 9000 } });
  const requests = [...recorded('php'), ...recorded('node')].filter(
    ({ path, body }) => path === '/' && !body.includes('clear_all'),
  );
  await send(...requests.map(({ body }) => body), envelope('last', log('the end')));
  await page.getByText('the end').waitFor();
  for (const part of ['tree', 'table', 'frames', 'figure', 'rule', 'notification', 'image', 'frame'])
    await page.locator(`.dump-${part}`).first().waitFor();

  const row = dashboard.rows.filter({ hasText: 'array:7' });
  expect(await row.textContent()).not.toContain('<i>b</i>');
  await row.getByRole('button', { name: 'Expand' }).first().click();
  await row.getByText('"<i>b</i>"').waitFor();
  expect(await row.locator('.dump-origin a').getAttribute('href')).toBe('vscode://file/app/calls.php:19');

  await page.getByText('RuntimeException').first().click();
  expect(await page.locator('.detail .dump-source [aria-current]').textContent()).toContain('Boom <x>');
  await page.getByText('Opens in VS Code').click();
  await page.getByRole('combobox', { name: 'Editor' }).selectOption('PhpStorm');
  await page.locator('.detail a[href="phpstorm://open?file=/app/boot.php&line=18"]').waitFor();
  expect(dashboard.errors).toEqual([]);
});

test('the places in a stack trace open the editor, relative ones once the folder is known', async () => {
  const { session, dashboard, page } = await watch();
  const trace = 'TypeError: no cart\n    at a (\x1b[36m/app/a.js\x1b[0m:3:9)\n    at b (src/b.ts:4:1)';
  peertail([
    '--url',
    session.appenderUrl,
    '--',
    process.execPath,
    '-e',
    `console.log(${JSON.stringify(trace)})`,
  ]);
  await dashboard.rows.getByText('no cart').click();
  expect(await page.locator('.detail a[href="vscode://file/app/a.js:3"]').textContent()).toBe(
    '/app/a.js:3:9',
  );
  expect(await page.locator('.detail .message').textContent()).toBe(stripVTControlCharacters(trace));
  await page.getByText('Opens in VS Code').click();
  await page.getByLabel('On this machine').fill('/home/me/shop');
  await page.locator('.detail a[href="vscode://file/home/me/shop/src/b.ts:4"]').waitFor();
  expect(dashboard.errors).toEqual([]);
});

test('the view is the same live, for a late joiner and after a reload; confetti is live only', async () => {
  const { session, dashboard, page, send } = await watch();
  const script = [
    [envelope('n', log('count 1')), envelope('old', log('old'))],
    [envelope('c', ['clear_all']), envelope('a', ['color', { color: 'red' }]), envelope('p', log('step 1'))],
    [envelope('a', log('early colour')), envelope('gone', log('gone')), envelope('h', log('quiet'))],
    [envelope('n', log('count 2')), envelope('gone', ['remove']), envelope('h', ['hide'])],
    [envelope('a', ['label', { label: 'L' }], ['size', { size: 'lg' }]), envelope('p', log('step 2'))],
  ];
  for (const [index, bodies] of script.entries()) {
    // The wait puts each group in a batch of its own.
    await send(...bodies, envelope('mark', log(`mark ${index}`)));
    await page.getByText(`mark ${index}`).waitFor();
  }
  await Promise.all([
    page.locator('.confetti').waitFor({ state: 'attached' }),
    send(envelope('x', ['confetti'])),
  ]);

  const view =
    ({ rows }) =>
    () =>
      rows.evaluateAll((all) =>
        all.map((row) =>
          [row.querySelector('.content').textContent, row.dataset.color, row.dataset.size].join(),
        ),
      );
  const expected = [
    'Cleared,,',
    'Learly colour,red,lg',
    'Hidden: quiet,,',
    'count 2,,',
    'step 2,,',
    'mark 4,,',
  ];
  await expect.poll(view(dashboard)).toEqual(expected);
  const late = await openDashboard(session.link, browser);
  await page.reload();
  for (const one of [late, dashboard]) {
    await expect.poll(view(one)).toEqual(expected);
    expect(await one.page.locator('.confetti').count()).toBe(0);
  }
  expect(await dashboard.search('color:red label:L')).toBe(1);
  expect(await dashboard.sql(`SELECT message FROM logs WHERE "ray.uuid" = 'n'`)).toEqual([['count 2']]);
});

test('after a flood, all dumps are there and the last is drawn in full', async () => {
  const { dashboard, url } = await watch();
  await Promise.all(Array.from({ length: 1000 }, (_, n) => post(`${url}/dump`, `{"n": [${n}]}`)));
  await dashboard.waitForEntries(1000);
  await dashboard.rows.last().locator('.dump-tree').waitFor();
});

test('with reduced motion, confetti is a word', async () => {
  const { page, send } = await watch([], { reducedMotion: 'reduce' });
  await Promise.all([
    page.getByText('Confetti!').waitFor({ state: 'attached' }),
    send(envelope('x', ['confetti'])),
  ]);
  expect(await page.locator('.confetti').count()).toBe(0);
});

test('HTML keeps its look, but cannot run, restyle, submit, or load before a click', async () => {
  const { asked, site } = await otherSite();
  const { dashboard, page, send } = await watch();
  const html = `<style>@import url(${site}/import); h1 { color: rgb(1, 2, 3) } .row, body { --owned: 1 }
      p { background: url(${site}/background) }</style>
    <link rel="stylesheet" href="${site}/link"><meta http-equiv="refresh" content="0;url=${site}/refresh">
    <h1>Title</h1><p style="margin-left: 33px" onclick="top.owned = 1">Text</p>
    <script>top.owned = 1</script><img src="${site}/image" onerror="top.owned = 1" onload="top.owned = 1">
    <svg onload="top.owned = 1"></svg><iframe src="${site}/frame"></iframe><video src="${site}/video"></video>
    <form action="${site}/form"><button>Send</button></form><a href="javascript:top.owned = 1">Link</a>`;
  await send(
    envelope('h', ['custom', { content: html, label: 'HTML' }]),
    envelope('t', log('<img src=x onerror="top.owned = 1">')),
  );
  const frame = page.frameLocator('.dump-frame');
  const styleOf = (selector: string, name: string) =>
    frame.locator(selector).evaluate((element, property) => getComputedStyle(element)[property], name);
  expect([await styleOf('h1', 'color'), await styleOf('p', 'marginLeft')]).toEqual(['rgb(1, 2, 3)', '33px']);
  expect(
    await frame.locator('script, form, button, iframe, video, a[href], [onclick], [onload]').count(),
  ).toBe(0);
  await frame.getByText('Text').click();
  expect(
    await dashboard.rows.first().evaluate((row) => getComputedStyle(row).getPropertyValue('--owned')),
  ).toBe('');
  expect(asked).toEqual([]);

  await dashboard.button('Load remote images').click();
  await expect.poll(() => frame.locator('img').evaluate((image) => image.naturalWidth)).toBe(9);
  await expect.poll(() => [...new Set(asked)].sort()).toEqual(['/background', '/image']);
  expect(await page.evaluate(() => window.owned)).toBeUndefined();
  await page.getByText('<img src=x').waitFor();
});

test('a remote image loads on a click', async () => {
  const { asked, site } = await otherSite();
  const { dashboard, send } = await watch();
  await send(envelope('i', ['custom', { content: `<img src="${site}/a.png" alt="" />`, label: 'Image' }]));
  await dashboard.button('Load image').waitFor();
  expect(asked).toEqual([]);
  await dashboard.button('Load image').click();
  await expect.poll(() => asked).toEqual(['/a.png']);
});

test('with --allow-control, the dashboard continues and stops a paused program', async () => {
  const { dashboard, url, send } = await watch(['--allow-control']);
  for (const [action, stop_execution] of [
    ['Continue', false],
    ['Stop', true],
  ] as const) {
    const poll = async () => (await fetch(`${url}/locks/${action}`)).json();
    await send(envelope(action, ['create_lock', { name: action }]));
    await expect.poll(async () => (await poll()).active && dashboard.button(action).isVisible()).toBe(true);
    await dashboard.button(action).click();
    await expect.poll(poll).toEqual({ active: false, stop_execution });
    await dashboard.button(action).waitFor({ state: 'detached' });
  }
  expect(await dashboard.messages()).toEqual(['Paused, then continued', 'Paused, then stopped']);
});

test('without --allow-control, the dashboard only shows the pause', async () => {
  const session = sessionAt(origin);
  const terminal = onTerminal(['listen', '--url', session.appenderUrl, '--ray-port', '0']);
  const [, url] = await terminal.waitFor(/(http:\S+)\/dump/);
  const dashboard = await openDashboard(session.link, browser);
  await dashboard.page.getByText('writes next').waitFor();
  await post(url, envelope('u', ['create_lock', { name: 'l' }]));
  await dashboard.page.getByText('Release it at its terminal').waitFor();
  expect(await dashboard.button('Continue').count()).toBe(0);
});

test("the start page's snippet, pasted into another site, reaches the dashboard", async () => {
  const dashboard = await openDashboard(origin, browser);
  const panel = dashboard.page.getByRole('region', { name: 'Send dumps over HTTP' });
  expect(await panel.textContent()).toContain('pass through this server');
  const snippet = await panel.locator('.snippet code').textContent();
  await dashboard.page.getByRole('link', { name: 'Open the dashboard' }).click();
  const elsewhere = await dashboard.page.context().newPage();
  await elsewhere.goto((await otherSite()).site);
  expect(await elsewhere.evaluate(`${snippet.replace(/;$/, '')}.then((answer) => answer.json())`)).toEqual({
    ok: true,
  });
  await expect
    .poll(() => dashboard.messages())
    .toEqual([expect.stringMatching(/^Hello.*"from": "JavaScript"/)]);
});
