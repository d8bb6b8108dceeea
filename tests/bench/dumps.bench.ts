// A flood of Ray dumps: how fast each is answered, whether all reach a browser, and whether the page stalls.
import { Agent, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { Decoder } from '../../reader/decode/decoder.ts';
import { openDashboard } from '../support/dashboard.ts';
import { envelope, listen, log, recorded, recordsOf, SOURCE } from '../support/dumps.ts';
import { startSession } from '../support/peertail.ts';
import { cleanUp } from '../support/processes.ts';
import { spread } from './measure.ts';

const PER_SECOND = 1000;
const SECONDS = 5;
const UNPACED = 10_000;
const CONNECTIONS = 16;
// The recordings leave out the script and style that PHP sends with each value.
const LIBRARY_BYTES = 17_000;

const agent = new Agent({ keepAlive: true, maxSockets: CONNECTIONS });
const template = recorded('php')
  .find(({ call }) => call === 'ray(nested array)')
  .body.replace('script removed', 'x'.repeat(LIBRARY_BYTES));
let sent = 0;

/** Resolves to the milliseconds until the answer. */
function dump(url: string) {
  const body = template.replace(/"uuid":"[^"]+"/, `"uuid":"${sent++}"`);
  const started = performance.now();
  return new Promise<number>((resolve, reject) => {
    request(url, { method: 'POST', agent }, (response) => {
      if (response.statusCode !== 200) reject(new Error(`HTTP ${response.statusCode}`));
      response.resume().on('end', () => resolve(performance.now() - started));
    })
      .on('error', reject)
      .end(body);
  });
}

async function paced(url: string) {
  const answers = [];
  const started = performance.now();
  while (answers.length < PER_SECOND * SECONDS) {
    const due = Math.min(SECONDS, (performance.now() - started) / 1000) * PER_SECOND;
    while (answers.length < due) answers.push(dump(url));
    await sleep(1);
  }
  return Promise.all(answers);
}

async function unpaced(url: string) {
  const times: number[] = [];
  const sender = async () => {
    for (let count = 0; count < UNPACED / CONNECTIONS; count++) times.push(await dump(url));
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, sender));
  return times;
}

function decoding() {
  const texts = Array.from({ length: 200_000 }, (_, n) => envelope(`u${n}`, log(`dump ${n}`)));
  const records = recordsOf(texts);
  const decoder = new Decoder();
  const started = performance.now();
  for (let at = 0; at < records.length; at += 1000) decoder.apply(SOURCE, records.slice(at, at + 1000));
  console.log(
    `decoding small dumps: ${Math.round((1000 * records.length) / (performance.now() - started))} a second`,
  );
}

try {
  const session = await startSession();
  const { url } = await listen(session);
  const dashboard = await openDashboard(session.link);
  await dump(url);
  await dashboard.waitForEntries(1);
  await dashboard.sql('SELECT 1');
  await dashboard.page.getByRole('tab', { name: 'Logs' }).click();
  await dashboard.page.evaluate(() => {
    new PerformanceObserver((tasks) => {
      window.longest = Math.max(window.longest, ...tasks.getEntries().map(({ duration }) => duration));
    }).observe({ type: 'longtask' });
  });
  console.log(`PHP arrays of ${Math.round(template.length / 1000)} KB a request, to one dashboard tab`);
  for (const [name, flood] of Object.entries({
    [`${PER_SECOND} a second`]: paced,
    'as fast as it goes': unpaced,
  })) {
    await dashboard.page.evaluate(() => {
      window.longest = 0;
    });
    const started = performance.now();
    const times = await flood(url);
    const answered = performance.now();
    await dashboard.waitForEntries(sent);
    const behind = performance.now() - answered;
    const longest = await dashboard.page.evaluate(() => window.longest);
    console.log(
      `${name}: ${times.length} dumps at ${Math.round((1000 * times.length) / (answered - started))} a second`,
    );
    console.log(`  answered in ${spread(times, 1)}`);
    console.log(`  all in the page ${Math.round(behind)} ms after the last answer`);
    console.log(`  the page's longest task: ${longest ? Math.round(longest) : 'under 50'} ms`);
  }
} finally {
  agent.destroy();
  await cleanUp();
}
decoding();
