// `peertail query`: answers one question about links, files or kept runs, and exits.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { UsageError } from '../../protocol/errors.ts';
import type { Filter } from '../../reader/filter/filter.ts';
import { harmlessJson } from '../../reader/format/terminal-text.ts';
import type { RowList } from '../../reader/store/row-list.ts';
import { encodingOption } from '../append/encoding-option.ts';
import { differenceLines, entryLines, patternLines, sqlLines } from '../query/answers.ts';
import { gather } from '../query/gather.ts';
import { Gathered } from '../query/gathered.ts';
import { checkedFilter, compareWithin, select } from '../query/selection.ts';
import { duration, noRelayOption } from '../shared/options.ts';
import { Progress } from '../shared/progress.ts';
import { introduced, nameOption } from '../shared/reader-name.ts';
import { plural, say, silence, warn } from '../shared/say.ts';

interface Options {
  json?: boolean;
  filter?: string;
  since?: number;
  limit?: number;
  sql?: string;
  patterns?: boolean;
  compare?: string;
  encoding?: string;
  name?: string;
  relay: boolean;
  quiet?: boolean;
}

type Question = (gathered: Gathered, list: RowList) => Iterable<string> | Promise<Iterable<string>>;

const WRITE_CHARS = 64 * 1024;
const NO_LIMIT = 2 ** 31;

export function define(program: Command): void {
  program
    .command('query')
    .description('search or summarise a link, log files or kept runs')
    .argument(
      '[targets...]',
      'links, files, a kept run\'s id, "last" or - (default: this directory\'s kept runs)',
    )
    .option('--filter <expression>', 'only the entries that match, as in: level>=warn status:500')
    .option('--since <duration>', 'only the entries of the last 30m, 2d and so on', duration)
    .option('--limit <n>', 'the last N entries, or the first N rows of another answer', limit)
    .addOption(
      new Option('--sql <query>', 'run one SELECT on the table logs').conflicts(['patterns', 'compare']),
    )
    .addOption(new Option('--patterns', 'count the kinds of message').conflicts('compare'))
    .option('--compare <expression>', 'what sets the entries that match apart from the rest')
    .option('--json', 'print one JSON object a line')
    .addOption(encodingOption())
    .addOption(nameOption())
    .addOption(noRelayOption())
    .option('-q, --quiet', 'print no messages of our own')
    .action(query);
}

function limit(text: string): number {
  if (/^\d+$/.test(text)) return Math.min(Number(text), NO_LIMIT);
  throw new InvalidArgumentError('Give a whole number.');
}

async function query(targets: string[], options: Options): Promise<void> {
  silence(options.quiet === true);
  const oldest = options.since && Date.now() - options.since;
  const filter = checkedFilter(options.filter ?? '');
  const answer = await questionOf(options);
  const progress = new Progress();
  const gathered = new Gathered((count) => progress.add(count));
  const gathering = gather(targets, gathered, {
    ...options,
    introduction: introduced('terminal', options.name),
    sinceMs: options.since,
    warn,
  });
  await gathering.caughtUp.finally(() => progress.end()).finally(gathering.close);
  gathered.store.commit();
  const list = await select(gathered, filter, oldest);
  const total = gathered.store.list.length;
  if (list.length === 0 && total > 0) say(`No match among ${plural(total, 'entry', 'entries')}.`);
  await print(await answer(gathered, list));
  process.exit(0);
}

/** Does what it can before anything is read. */
async function questionOf({
  json = false,
  limit = NO_LIMIT,
  sql,
  patterns,
  compare,
}: Options): Promise<Question> {
  if (sql !== undefined) {
    const database = (await import('../query/database.ts')).openDatabase();
    database.catch(() => {});
    return async ({ store: { rows } }, list) =>
      sqlLines(await (await database).run({ rows, list }, sql, limit), json);
  }
  if (compare !== undefined) return comparing(checkedFilter(compare), limit, json);
  if (patterns)
    return (gathered, list) => patternLines(gathered.patterns.list(list.all).slice(0, limit), json);
  return (gathered, list) => entryLines(gathered, list.all.subarray(Math.max(0, list.length - limit)), json);
}

function comparing(selection: Filter, limit: number, json: boolean): Question {
  return (gathered, list) => {
    const { inside, outside, differences } = compareWithin(gathered, list, selection);
    const sides = `${plural(inside, 'entry', 'entries')} and ${plural(outside, 'other')}`;
    if (inside === 0 || outside === 0)
      say(`Nothing to compare: ${inside === 0 ? 'no' : 'every'} entry matches.`);
    else say(differences.length > 0 ? `Comparing ${sides}.` : `Nothing stands out between ${sides}.`);
    return differenceLines(differences.slice(0, limit), json);
  };
}

/** Stops early once nobody reads on, as with `head`. */
async function print(lines: Iterable<string>): Promise<void> {
  process.stdout.on('error', () => {});
  let text = '';
  for (const line of lines) {
    text += `${line}\n`;
    if (text.length < WRITE_CHARS) continue;
    if (!(await write(text))) return;
    text = '';
  }
  if (text) await write(text);
}

function write(text: string): Promise<boolean> {
  return new Promise((resolve, reject) => {
    process.stdout.write(harmlessJson(text), (error?: NodeJS.ErrnoException | null) => {
      if (error && error.code !== 'EPIPE')
        reject(new UsageError(`Cannot write the output: ${error.message}.`));
      else resolve(!error);
    });
  });
}
