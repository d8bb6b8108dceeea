// Writes records to standard output as entries.

import { openBatch } from '../../protocol/stream/batch.ts';
import type { Batch, LogRecord, SourceInfo } from '../../protocol/stream/record.ts';
import { Decoder } from '../../reader/decode/decoder.ts';
import type { Change, Entry } from '../../reader/decode/entry.ts';
import { ByteWriter } from '../../reader/format/byte-writer.ts';
import { jsonLine } from '../../reader/format/json-line.ts';
import { ShapedJsonLines } from '../../reader/format/shaped-json-line.ts';
import { harmlessJson } from '../../reader/format/terminal-text.ts';
import { say, wantsColour } from '../shared/say.ts';
import { entryText } from './entry-text.ts';

const LINES_AT_ONCE = 64;
// A small batch can print as gigabytes, so no more than this is made ahead of the output.
const AHEAD_BYTES = 1024 * 1024;

export class Printer {
  private readonly decoder = new Decoder();
  private readonly out = new ByteWriter();
  private readonly format: (entry: Entry) => string;
  /** Only where every line is printed as JSON. */
  private readonly shaped: ShapedJsonLines | undefined;
  private turn: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly json: boolean,
    private readonly matches?: (entry: Entry) => boolean,
  ) {
    this.shaped = json && !matches ? new ShapedJsonLines(this.out) : undefined;
    const colour = wantsColour(process.stdout);
    this.format = json ? jsonLine : withoutRepeats((entry) => entryText(entry, colour));
  }

  /** Throws a UsageError for a malformed filter. */
  static async create(
    { json = false, filter }: { json?: boolean; filter?: string },
    lastRun?: () => string | undefined,
  ): Promise<Printer> {
    if (!filter) return new Printer(json);
    const [{ parseFilter }, { matcher }] = await Promise.all([
      import('../../reader/filter/parse.ts'),
      import('../../reader/filter/match.ts'),
    ]);
    return new Printer(json, matcher(parseFilter(filter), lastRun));
  }

  /**
   * Resolves when the output has taken the entries, so a slow consumer slows only this reader's feed.
   * Rejects with a ProtocolError for a damaged batch.
   */
  async print(source: SourceInfo, batch: Batch, wanted?: (record: LogRecord) => boolean): Promise<void> {
    const printing = this.turn.then(async () => {
      const { records: all } = openBatch(batch);
      const records = wanted ? all.filter(wanted) : all;
      // For people, a dump's later looks replace its earlier ones, and so it takes several records to tell.
      const step = this.json ? 1 : LINES_AT_ONCE;
      for (let at = 0; at < records.length; at += step) {
        if (this.shaped?.write(source, records[at] as LogRecord) !== true) {
          const changes = this.decoder.apply(source, records.slice(at, at + step));
          for (const change of this.json ? changes : lastLooks(changes)) {
            this.out.text(harmlessJson(this.textOf(source, change)));
            if (this.out.length > AHEAD_BYTES) await this.flush();
          }
        } else if (this.out.length > AHEAD_BYTES) await this.flush();
      }
      const written = this.flush();
      if (process.stdout.writableLength > AHEAD_BYTES) await written;
      return { written };
    });
    this.turn = printing.catch(() => {});
    await (await printing).written;
  }

  /** After a failed write this never resolves: the appender must not count those entries as read. */
  private flush(): Promise<void> {
    return new Promise((resolve) => {
      process.stdout.write(this.out.take(), (error) => error || resolve());
      if (process.stdout.writableLength > 0) this.out.keep();
    });
  }

  private textOf(source: SourceInfo, change: Change): string {
    // What is printed cannot be taken back.
    if (change.type === 'remove') say(`${source.name} removed the entry ${change.id}.`);
    if (change.type === 'clear') say(`${source.name} cleared the view.`);
    const line = 'entry' in change && this.matches?.(change.entry) !== false && this.format(change.entry);
    return line ? `${line}\n` : '';
  }
}

/** A chain such as `ray(x).green().label('y')` is one entry three times over. New content has a new `seq`. */
function lastLooks(changes: Change[]): Change[] {
  return changes.filter((change, index) => {
    const next = changes[index + 1];
    if (!('entry' in change) || next?.type !== 'replace') return true;
    return next.entry.id !== change.entry.id || next.entry.seq !== change.entry.seq;
  });
}

/** Many of Ray's changes, such as `expand`, leave the text of the entry just printed as it was. */
function withoutRepeats(format: (entry: Entry) => string): (entry: Entry) => string {
  let last = { id: '', text: '' };
  return (entry) => {
    const earlier = last;
    last = { id: entry.id, text: format(entry) };
    return earlier.id === last.id && earlier.text === last.text ? '' : last.text;
  };
}
