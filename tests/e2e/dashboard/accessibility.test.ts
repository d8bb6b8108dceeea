import axe from 'axe-core';
import { expect, test } from 'vitest';
import { dashboardSuite, json } from '../../support/dashboard-suite.ts';
import { bareFellow } from '../../support/together.ts';

const { watch, origin } = dashboardSuite();
const LEVELS = ['info', 'info', 'debug', 'info', 'warn', 'info', 'error'];
const MESSAGES = [
  'GET /products/#',
  'cache miss for key user:#',
  'query took # ms',
  'order # placed',
  'retry # of payment',
  'GET /health',
  'payment # refused after #0 ms',
];
const lines = json(
  ...Array.from({ length: 700 }, (_, n) => ({
    time: Date.UTC(2026, 0, 1) + n * n,
    level: LEVELS[n % 7],
    msg: MESSAGES[n % 7].replaceAll('#', String(n)),
    region: n % 7 === 6 || n % 17 === 0 ? 'eu-3' : 'us-1',
    ms: (n % 7 === 6 ? 900 : 10) + ((n * 37) % 90),
    trace_id: `t${n >> 2}`,
    span_id: `s${n}`,
  })),
);

test('axe-core finds nothing in any view, in either theme', { timeout: 300_000 }, async () => {
  const { dashboard, page, session } = await watch(lines);
  const findings: string[] = [];
  async function check(view: string, selector: string) {
    await page.locator(selector).first().waitFor();
    await page.evaluate(`window.axe || (() => { ${axe.source} })(); 0`);
    for (const colorScheme of ['light', 'dark'] as const) {
      await page.emulateMedia({ colorScheme });
      const { violations } = await page.evaluate<axe.AxeResults>("axe.run({ resultTypes: ['violations'] })");
      for (const { id, nodes } of violations)
        findings.push(`${view}, ${colorScheme}: ${id} at ${nodes[0].target}. ${nodes[0].failureSummary}`);
    }
  }

  await dashboard.search('ms>=940 ms<960');
  await dashboard.button('Chart ms').click();
  await page.locator('[data-facet="ms"] .fold').click();
  await dashboard.rows.last().click();
  await check('the list and details', '.detail');
  await dashboard.button('Add note').click();
  await check('the note editor', '.entry-notes textarea');
  await page.getByRole('textbox', { name: 'Note' }).fill('It starts here');
  await dashboard.button('Save').click();
  await dashboard.button('Close details').click();
  const fellow = await bareFellow(session.reader, 'Laptop');
  fellow.send({ type: 'look', view: '&q=level:error' });
  await check('a note and an offer', '.offer');
  await dashboard.button('Dismiss').click();
  await dashboard.button(/^Who is here/).click();
  await check('Who is here', '.readers li');
  await page.keyboard.press('Escape');
  await dashboard.button('Close the chart').click();
  await dashboard.search('ms > 1');
  await check('no matches', '.meant');
  await dashboard.search('-@pattern:"GET /health"');
  for (const [tab, selector] of Object.entries({
    Patterns: '.patterns',
    Compare: '.differences',
    SQL: '.sql',
    Notes: '.story li',
    Groups: '.groups tbody tr',
  })) {
    await dashboard.tab(tab).click();
    await check(tab, selector);
  }
  await dashboard.button('Share').click();
  await check('Share', '.qr');
  await page.goto(origin());
  await check('the start page', '.stored');
  expect(findings).toEqual([]);
});
