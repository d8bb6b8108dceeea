// Publishes a stored run or a log file as a source of another session. Its signatures hold only in its own, so it is written anew.
import { Appender } from '../../appender/publish/appender.ts';
import type { PublisherEvents } from '../../appender/publish/batch-sink.ts';
import { Publisher } from '../../appender/publish/publisher.ts';
import { nodePlatform } from '../../protocol/peer/platform.node.ts';
import type { Ticket } from '../../protocol/session/url.ts';
import { decodeBatch } from '../../protocol/stream/batch.ts';
import type { LogRecord, RecordKind } from '../../protocol/stream/record.ts';
import { lastOf } from '../../protocol/stream/record.ts';
import { plural } from '../../reader/format/terminal-text.ts';
import type { Stored, StoredRun } from './stored-run.ts';
export interface Republishing extends PublisherEvents {
  ticket: Ticket;
  shared: boolean;
  relay: boolean;
  redact?: (text: string) => string;
  /** Hears of records as they are read. */
  onRecords(count: number): void;
}

export async function republish(run: Stored, options: Republishing): Promise<Appender> {
  const { ticket, shared, relay, redact } = options;
  const { name, host, started, zone } = run.source;
  const fields = Object.fromEntries(
    Object.entries(run.source.fields).map(([key, value]) => [key, redact?.(value) ?? value]),
  );
  const source = { name, host, started, zone, fields, control: false, shared };
  const publisher = new Publisher(
    { ticket, source, relay, journalBytes: Number.POSITIVE_INFINITY },
    nodePlatform,
    options,
  );
  const appender = new Appender(publisher, { redact });
  for await (const records of 'records' in run ? run.records : recordsOfRun(run)) {
    for (const record of records) appender.append({ ...record, kind: record.kind as RecordKind });
    options.onRecords(records.length);
  }
  appender.end('exit' in run ? run.exit : undefined);
  return appender;
}

/** With a notice wherever some are missing. */
async function* recordsOfRun(run: StoredRun): AsyncGenerator<Omit<LogRecord, 'seq'>[]> {
  let [next, time] = [1, run.source.started];
  const notice = (text: string): Omit<LogRecord, 'seq'>[] => [
    { stream: 'notice', kind: 'notice', text, time, cut: 0 },
  ];
  for await (const batch of run.batches()) {
    if (batch.first > next)
      yield notice(`Gap: ${plural(batch.first - next, 'entry', 'entries')} of this run could not be had.`);
    const records = decodeBatch(batch);
    yield records;
    time = records.at(-1)?.time ?? time;
    next = lastOf(batch) + 1;
  }
  if (!run.exit) yield notice('This run is incomplete: its end was not kept.');
}
