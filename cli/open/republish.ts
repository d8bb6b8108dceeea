// Publishes a stored run as a source of another session. Its signatures hold only in its own, so it is written anew.
import { Appender } from '../../appender/publish/appender.ts';
import type { PublisherEvents } from '../../appender/publish/batch-sink.ts';
import { Publisher } from '../../appender/publish/publisher.ts';
import { nodePlatform } from '../../protocol/peer/platform.node.ts';
import type { Ticket } from '../../protocol/session/url.ts';
import { decodeBatch } from '../../protocol/stream/batch.ts';
import type { RecordKind } from '../../protocol/stream/record.ts';
import { lastOf } from '../../protocol/stream/record.ts';
import { plural } from '../../reader/format/terminal-text.ts';
import type { StoredRun } from './stored-run.ts';
export interface Republishing extends PublisherEvents {
  ticket: Ticket;
  shared: boolean;
  relay: boolean;
  redact?: (text: string) => string;
}

export async function republish(run: StoredRun, options: Republishing): Promise<Appender> {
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
  let [next, time] = [1, started];
  const note = (text: string): void => appender.append({ stream: 'notice', kind: 'notice', text, time });
  for await (const batch of run.batches()) {
    if (batch.first > next)
      note(`Gap: ${plural(batch.first - next, 'entry', 'entries')} of this run could not be had.`);
    for (const record of decodeBatch(batch)) {
      appender.append({ ...record, kind: record.kind as RecordKind });
      time = record.time;
    }
    next = lastOf(batch) + 1;
  }
  if (!run.exit) note('This run is incomplete: its end was not kept.');
  appender.end(run.exit);
  return appender;
}
