// Writes records to standard output as entries.
import type { LogRecord, SourceInfo } from '../protocol/record.ts';
import { Decoder } from '../reader/decoder.ts';
import type { Change, Entry } from '../reader/entry.ts';
import { jsonLine } from '../reader/json-line.ts';
import { entryText } from './entry-text.ts';
import { say, wantsColour } from './say.ts';

// Few enough that their entries and strings are gone before the collector would have to copy them.
const RECORDS_AT_ONCE = 64;

export class Printer {
  private readonly decoder = new Decoder();
  private readonly format: (entry: Entry) => string;

  private constructor(
    private readonly json: boolean,
    private readonly matches: (entry: Entry) => boolean,
  ) {
    const colour = wantsColour(process.stdout);
    this.format = json ? jsonLine : withoutRepeats((entry) => entryText(entry, colour));
  }

  /** Throws a UsageError for a malformed filter. */
  static async create({ json = false, filter }: { json?: boolean; filter?: string }): Promise<Printer> {
    if (!filter) return new Printer(json, () => true);
    const [{ parseFilter }, { matcher }] = await Promise.all([
      import('../reader/filter/parse.ts'),
      import('../reader/filter/match.ts'),
    ]);
    return new Printer(json, matcher(parseFilter(filter)));
  }

  /** Resolves when the output has taken the entries, so a slow consumer slows only this reader's feed. */
  print(source: SourceInfo, records: readonly LogRecord[]): Promise<void> {
    const parts: Buffer[] = [];
    for (let at = 0; at < records.length; at += RECORDS_AT_ONCE) {
      parts.push(harmlessBytes(this.textOf(source, records.slice(at, at + RECORDS_AT_ONCE))));
    }
    // After a failed write this never resolves: the appender must not count those entries as read.
    return new Promise((resolve) =>
      process.stdout.write(Buffer.concat(parts), (error) => error || resolve()),
    );
  }

  private textOf(source: SourceInfo, records: readonly LogRecord[]): string {
    let text = '';
    const changes = this.decoder.apply(source, records);
    for (const change of this.json ? changes : lastLooks(changes)) {
      const line = 'entry' in change && this.matches(change.entry) && this.format(change.entry);
      if (line) text += `${line}\n`;
      // What is printed cannot be taken back.
      if (change.type === 'remove') say(`${source.name} removed the entry ${change.id}.`);
      if (change.type === 'clear') say(`${source.name} cleared the view.`);
    }
    return text;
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

/** JSON leaves DEL and the C1 controls as they are, and a terminal acts on those. Escaped, they parse the same. */
function harmlessBytes(text: string): Buffer {
  const bytes = Buffer.from(text);
  if (bytes.length === text.length && !bytes.includes(0x7f)) return bytes;
  return Buffer.from(text.replace(/[\x7f-\x9f]/g, (control) => `\\u00${control.charCodeAt(0).toString(16)}`));
}
