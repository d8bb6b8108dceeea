// Debian's lnav loading and searching the file of the dashboard's benchmark, for figures to set beside the page's.
// Usage: npm run bench beside-lnav [LINES]

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cleanUp, Running, tempDir } from '../support/processes.ts';
import { orderLine } from './lines.ts';
import { lnavEnvironment } from './lnav.ts';
import { logFile, peakMemoryOf } from './measure.ts';

const LINES = Number(process.argv[2] ?? 1_000_000);

const where = (condition: string) => [`;SELECT count(*) AS found FROM orders WHERE ${condition}`];
const filtered = (pattern: string) => [`:filter-in ${pattern}`, ...where('1')];

/** What the dashboard's benchmark asks, in lnav's words. */
const QUESTIONS = {
  'search ord-77777': filtered('ord-77777'),
  'search request': filtered('request'),
  'search /ord-\\d+99\\b/': filtered('ord-\\d+99\\b'),
  'search status:500': where('status = 500'),
  'search ms>990 user.id:u7': where(`ms > 990 AND "user/id" = 'u7'`),
  'search level>=warn': where("log_level >= 'warning'"),
  'facet status': [';SELECT count(*) AS found FROM (SELECT count(*) FROM orders GROUP BY status)'],
};

/** lnav runs commands once all is loaded, so it is asked for the time before and after them. */
async function ask(file: string, commands: string[]) {
  const folder = tempDir();
  const save = (name: string) => `:write-json-to ${join(folder, name)}`;
  const saved = (name: string) => JSON.parse(readFileSync(join(folder, name), 'utf8'))[0];
  const clock = ";SELECT (julianday('now') - 2440587.5) * 86400000 AS ms";
  const all = [
    clock,
    save('before'),
    ':switch-to-view log',
    ...commands,
    save('answer'),
    clock,
    save('after'),
  ];
  const started = Date.now();
  const lnav = new Running('lnav', ['-n', '-q', ...all.flatMap((command) => ['-c', command]), file], {
    env: lnavEnvironment(),
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const memory = await peakMemoryOf(lnav);
  if ((await lnav.exited) !== 0) throw new Error(`lnav failed: ${lnav.stderr}`);
  const [before, after] = [saved('before').ms, saved('after').ms];
  return {
    'loading ms': Math.round(before - started),
    'answering ms': Math.round(after - before),
    found: saved('answer').found,
    MB: memory,
  };
}

try {
  const file = logFile(LINES, orderLine);
  const table = { 'count all': await ask(file, where('1')) };
  if (table['count all'].found !== LINES)
    throw new Error(`lnav has ${table['count all'].found} of ${LINES} lines`);
  for (const [name, commands] of Object.entries(QUESTIONS)) table[name] = await ask(file, commands);
  console.table(table);
} finally {
  await cleanUp();
}
