// The archiver: a reader whose sink is ClickHouse.

import type { Platform } from '../../protocol/peer/platform.ts';
import type { SignalState } from '../../protocol/peer/state.ts';
import { type KeyPair, keyPair } from '../../protocol/session/keys.ts';
import type { Ticket } from '../../protocol/session/url.ts';
import type { Gap, LogRecord, SourceInfo } from '../../protocol/stream/record.ts';
import { plural } from '../format/terminal-text.ts';
import { Reader } from '../sync/reader.ts';
import { connect, type Place } from './connection.ts';
import { History } from './history.ts';
import { openQueryPort, refuseIfInUse } from './query-port.ts';
import { RowText } from './row-text.ts';
import { type Layout, migrate } from './schema.ts';
import { Service } from './service.ts';
import { removeEntries, Tables } from './tables.ts';
import { Writer } from './writer.ts';

// Far over other peers' cap, since it must hear every source and supply every reader.
const MAX_LINKS = 1000;
const REMOVALS_MS = 2000;
// A source's row expires too, so that of a long-running source is written again.
const RESAVE_MS = 3_600_000;
const STOP_MS = 5000;

export interface ArchiverOptions extends Layout {
  place: Place;
  platform: Platform;
  reader: Ticket;
  /** With the session's appender ticket, it also serves history and other sources. */
  appender?: Ticket;
  /** In the public stream, the operator's key. */
  identity?: KeyPair;
  relay?: boolean;
  onSignal(signal: SignalState): void;
  onGap(source: SourceInfo, gap: Gap): void;
  warn(message: string): void;
}

export interface Archiver {
  close(): Promise<void>;
}

/** Rejects with a UsageError where ClickHouse cannot be used. Later failures are waited out. */
export async function startArchiver(options: ArchiverOptions): Promise<Archiver> {
  const { place, platform, relay, warn } = options;
  const session = options.reader.token;
  await refuseIfInUse(place);
  // chdb runs one query at a time on a connection, and a search must not hold up the inserts.
  const [writing, reading] = [await connect(place), await connect(place)];
  await migrate(writing, options);
  const queryPort = await openQueryPort(place);
  const tables = new Tables(writing, session);
  const [known, position] = [await tables.sources(), await tables.lastPosition()];
  const removed = new Set(await tables.removals());

  const writer = new Writer(tables, new RowText(session), position, {
    wanted: (source, record) =>
      removed.size === 0 || !(removed.has(source.id) || removed.has(senderOf(record))),
    onStored: (arrivals) => service?.stored(arrivals),
    onSetAside: (source, count, cause) =>
      warn(
        `Set aside ${plural(count, 'entry', 'entries')} of ${source.name} that cannot be stored (${cause}).`,
      ),
    onOutage: (cause) =>
      warn(
        cause
          ? `Cannot write to ClickHouse (${cause}). Trying again; the appenders keep their entries meanwhile.`
          : 'Writing to ClickHouse again.',
      ),
  });
  const peer = {
    platform,
    relay,
    identity: options.identity ?? keyPair(),
    archiver: true,
    maxLinks: MAX_LINKS,
  };
  const reader = new Reader({
    ...peer,
    ticket: options.reader,
    known,
    past: 'oldest-first',
    sink: {
      serves: options.appender !== undefined,
      batch: (source, batch) => writer.write(source, batch),
      gap: options.onGap,
      warn,
      status: ({ signal }) => options.onSignal(signal),
      source(source) {
        writer.save(source);
        service?.update(source);
      },
    },
  });
  const service: Service | undefined =
    options.appender &&
    new Service({
      ...peer,
      ticket: options.appender,
      readerKeys: keyPair(options.reader.key),
      history: new History(reading, session, options.retentionSeconds),
      known: reader.sources.values(),
      onSignal: (signal) => signal.state === 'refused' && options.onSignal(signal),
    });

  const heedRemovals = async (): Promise<void> => {
    for (const target of (await tables.removals()).filter((one) => !removed.has(one))) {
      removed.add(target);
      service?.forgetRecent();
      // Once more, for the rows that were on their way when the operator deleted.
      await writer.settled();
      await removeEntries(reading, target, options.cluster);
    }
  };
  const timers = [
    // An outage is the writer's to report.
    setInterval(() => heedRemovals().catch(() => {}), REMOVALS_MS),
    setInterval(() => {
      for (const source of reader.sources.values()) if (source.state === 'live') writer.save(source);
    }, RESAVE_MS),
  ];

  return {
    async close() {
      for (const timer of timers) clearInterval(timer);
      await Promise.all([reader.close(), service?.close(), queryPort?.close()]);
      // What is not stored by then was never acknowledged, so the appenders still have it.
      await Promise.race([writer.drained(), new Promise((resolve) => setTimeout(resolve, STOP_MS).unref())]);
      await Promise.all([writing.close(), reading.close()]);
    },
  };
}

/** The tag with which the public server starts the uuids of one HTTP sender. */
function senderOf({ kind, text }: LogRecord): string {
  return (kind === 'ray' && /^\{"uuid":"(\w+)-/.exec(text)?.[1]) || '';
}
