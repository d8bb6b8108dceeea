import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parquetReadObjects } from 'hyparquet';
import { encode } from 'uqr';
import { expect, test } from 'vitest';
import { dashboardSuite, json } from '../../support/dashboard-suite.ts';
import { numbered, peertail } from '../../support/peertail.ts';
import { tempDir } from '../../support/processes.ts';

const { watch, open, origin } = dashboardSuite();

test('Share copies the read-only link, draws it, and can carry the filter or one entry', async () => {
  const { dashboard, page, session } = await watch(numbered(1, 500));
  await dashboard.button('Share').click();
  await expect.poll(() => dashboard.clipboard()).toBe(session.link);
  const dark = encode(session.link, { border: 3 }).data.flatMap((row, y) =>
    row.flatMap((on, x) => (on ? [`${x} ${y}`] : [])),
  );
  const drawn = () => page.getByRole('img', { name: 'QR code' }).locator('path').getAttribute('d');
  await expect.poll(async () => (await drawn()).match(/\d+ \d+/g)).toEqual(dark);
  await page.keyboard.press('Escape');

  await dashboard.search('"line 12" -/3$|&/');
  await dashboard.button('Share').click();
  await expect.poll(() => dashboard.clipboard()).toContain(`${session.link}&q=`);
  const colleague = await open(await dashboard.clipboard());
  await expect.poll(() => colleague.messages()).toEqual(await dashboard.messages());
  await page.keyboard.press('Escape');

  await dashboard.rows.first().click();
  await dashboard.button('Copy a link to this entry').click();
  await expect.poll(() => dashboard.clipboard()).toContain('&entry=');
  const pointed = await open(await dashboard.clipboard());
  await expect.poll(() => pointed.text('[aria-selected="true"] .message')).toBe('line 12');
  expect(await pointed.text('.full-message')).toBe('line 12');
});

test('exports the current result as JSON Lines, CSV and Parquet', async () => {
  const time = '2026-01-02T03:04:05.678Z';
  const { dashboard } = await watch([
    `{"time":"${time}","msg":"=1+1, \\"x\\"","id":9007199254740993,"ms":-1.5,"ok":true}`,
    'left out',
  ]);
  await dashboard.search('ms<0');
  expect(readFileSync(await dashboard.export('JSON Lines'), 'utf8')).toMatch(
    /^\{.*"id":9007199254740993.*\}\n$/,
  );

  const [header, row, end] = readFileSync(await dashboard.export('CSV'), 'utf8').split('\r\n');
  expect(header).toBe('time,level,message,raw,source,stream,color,label,id,ms,ok');
  expect(row).toContain(`${time},info,"'=1+1, ""x""",`);
  expect(row).toMatch(/,shop,stdin,,,9007199254740993,-1.5,true$/);
  expect(end).toBe('');

  const file = new Uint8Array(readFileSync(await dashboard.export('Parquet'))).buffer;
  expect(await parquetReadObjects({ file })).toMatchObject([
    { time: new Date(time), message: '=1+1, "x"', color: null, id: 9007199254740993n, ms: -1.5, ok: true },
  ]);
});

test('a session file reopens with peertail open and by a drop, and a damaged one says so', async () => {
  const { dashboard, appender, page } = await watch(json(...numbered(1, 200).map((msg, n) => ({ msg, n }))));
  appender.endInput();
  await page.locator('[data-source-state="ended"]').waitFor();
  const entries = await dashboard.listed();
  await dashboard.search('n<5');
  const file = await dashboard.export('Session file');

  const [, link] = await peertail(['open', file, '--port', '0']).waitFor(/Open (\S+)/);
  const opened = await open(link);
  await opened.page.locator('[data-source-state="ended"]').waitFor();
  expect(await opened.listed()).toEqual(entries);
  expect(await opened.search('n>=190')).toBe(10);
  const { file: address } = await (await fetch(new URL('/config.json', link))).json();
  expect((await fetch(new URL(address, link))).status).toBe(404);

  const landing = await open(origin());
  await landing.drop({ 'a.peertail': readFileSync(file) });
  await landing.waitForEntries(200);
  const damaged = readFileSync(file).subarray(0, -40);
  await landing.drop({ 'a.peertail': damaged });
  await expect.poll(() => landing.text('[role="alert"]')).toContain('session file is damaged');

  const copy = join(tempDir(), 'damaged.peertail');
  writeFileSync(copy, damaged);
  for (const [target, cause] of [
    [copy, 'damaged'],
    [`${copy}.absent`, 'There is no file'],
  ]) {
    const refused = peertail(['open', target]);
    expect(await refused.exited).toBe(1);
    expect(refused.stderr.trim().split('\n')).toEqual([expect.stringContaining(cause)]);
  }
});

test('peertail open serves the page from here for a session elsewhere', async () => {
  const { session } = await watch(numbered(1, 3));
  const [, link] = await peertail(['open', `${session.link}&q=2`, '--port', '0']).waitFor(/Open (\S+)/);
  expect(new URL(link).origin).not.toBe(origin());
  const local = await open(link);
  await expect.poll(() => local.messages()).toEqual(['line 2']);
  await local.button('Share').click();
  await expect.poll(() => local.clipboard()).toBe(`${session.link}&q=2`);
});
