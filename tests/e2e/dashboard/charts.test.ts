import { expect, test } from 'vitest';
import { dashboardSuite, json } from '../../support/dashboard-suite.ts';

const { watch } = dashboardSuite();
const START = Date.UTC(2026, 0, 1);

test('the histogram stacks levels, a drag selects a range, and a numeric field is charted', async () => {
  const lines = json(
    ...Array.from({ length: 100 }, (_, n) => ({
      time: START + n * 1000,
      level: n % 10 ? 'info' : 'error',
      msg: `second ${n}`,
      ms: n,
    })),
  );
  const { dashboard, page } = await watch(lines);
  await expect
    .poll(() =>
      page
        .locator('.plot path')
        .evaluateAll((paths) =>
          paths.map((p) => [p.dataset.tone, p.getAttribute('d').split('z').length - 1]),
        ),
    )
    .toEqual([
      ['info', 90],
      ['error', 10],
    ]);
  const { x, y, width } = await page.getByRole('slider').boundingBox();
  await page.mouse.move(x + width * 0.205, y + 10);
  await page.mouse.down();
  await page.mouse.move(x + width * 0.395, y + 10);
  await page.mouse.up();
  await expect.poll(() => dashboard.matchCount()).toBe(20);
  expect(await dashboard.searchBox.inputValue()).toBe(
    'time>=2026-01-01T00:00:20.000Z time<2026-01-01T00:00:40.000Z',
  );

  await dashboard.button('Chart ms').click();
  await expect
    .poll(() => dashboard.text('[data-series="ms"]'))
    .toBe('ms from 20 to 39, latest mean 39 median 29 p95 38 p99 39');
  await page.getByRole('slider').focus();
  for (const key of ['ArrowRight', 'Shift+ArrowRight', 'Enter']) await page.keyboard.press(key);
  await expect.poll(() => dashboard.messages()).toEqual(['second 20']);
});

test.each([
  ['trace_id', 'span_id', 'parent_span_id'],
  ['traceId', 'spanId', 'parentSpanId'],
])(
  'groups have a count, an error rate and a duration, and one by %s opens as a waterfall',
  async (trace, span, parent) => {
    const { dashboard, page } = await watch(
      json(
        { time: START + 300, msg: 'query', [trace]: 't1', [span]: 'b', [parent]: 'a', ms: 200, job: 'x' },
        {
          time: START + 900,
          msg: 'charge',
          [trace]: 't1',
          [span]: 'c',
          [parent]: 'a',
          ms: 400,
          level: 'error',
          job: 'x',
        },
        { time: START + 1000, msg: 'checkout', [trace]: 't1', [span]: 'a', ms: 1000 },
        { time: START + 2000, msg: 'ping', [trace]: 't2', [span]: 'd', ms: 5 },
      ),
      { timezoneId: 'UTC' },
    );
    await page.getByRole('tab', { name: 'Groups' }).click();
    await expect
      .poll(() => dashboard.text('.groups tbody'))
      .toBe('t2 00:00:01.995 1 0 0% 5 ms t1 00:00:00.000 3 1 33% 1 s');
    await dashboard.button('Errors').click();
    await expect.poll(() => dashboard.text('.groups tbody')).toMatch(/^t1/);
    await dashboard.button('t1').click();
    const bars = (name) =>
      page
        .getByRole('list', { name })
        .locator('li')
        .evaluateAll((steps) =>
          steps.map((step) => {
            const { marginLeft, width } = step.querySelector('.bar').style;
            return [step.querySelector('.title').textContent, step.dataset.depth, marginLeft, width].join(
              ' ',
            );
          }),
        );
    await expect
      .poll(() => bars('Waterfall'))
      .toEqual(['checkout 0 0% 100%', 'query 1 10% 20%', 'charge 1 50% 40%']);
    await page.getByRole('button', { name: 'charge' }).click();
    expect(await dashboard.text('.full-message')).toBe('charge');

    await dashboard.button('All groups').click();
    await page.getByRole('combobox', { name: 'Group by' }).selectOption('job');
    await dashboard.button('x').click();
    await expect.poll(() => bars('Timeline')).toEqual(['query 0 0% 25%', 'charge 0 50% 50%']);
  },
);
