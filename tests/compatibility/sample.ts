// A source with a little of everything, and the entries that any version must make of it.
import { numbered } from '../support/peertail.ts';
import type { Running } from '../support/processes.ts';
import type { Version } from '../support/release.ts';

const TRACE = [
  'Error: out of stock',
  '    at reserve (/shop/stock.js:7:11)',
  '    at main (/shop/app.js:2:3)',
];
// Longer than one message of a data channel, and beyond ASCII.
const LONG = `größe 注文 🛒 ${numbered(1, 30_000, 'w').join(' ')}`;
const PLAIN = numbered(1, 1500);
const LINES = [
  '{"level":"warn","msg":"slow query","ms":412,"user":{"id":7}}',
  'level=error msg="card declined" order=A-1',
  ...TRACE,
  LONG,
  ...PLAIN,
];

export const ENTRIES = [
  { level: 'warn', message: 'slow query', fields: { ms: 412, 'user.id': 7, region: 'eu' } },
  { level: 'error', message: 'card declined', fields: { order: 'A-1', region: 'eu' } },
  { message: TRACE.join('\n') },
  ...[LONG, ...PLAIN].map((message) => ({ message, fields: { region: 'eu' } })),
].map((entry) => ({ source: 'shop', stream: 'stdout', ...entry }));

export const EXIT_STATUS = 3;

/** Wraps a command that prints the sample, and ends at `endInput()`. */
export function startSample(version: Version, { appenderUrl }: { appenderUrl: string }): Running {
  const flags = ['--url', appenderUrl, '--wait', '60', '--name', 'shop', '--field', 'region=eu'];
  const source = version.run([...flags, '--', 'sh', '-c', `cat; exit ${EXIT_STATUS}`]);
  source.write(LINES);
  return source;
}

export function endSample(source: Running): Promise<number | string> {
  source.endInput();
  return source.exited;
}
