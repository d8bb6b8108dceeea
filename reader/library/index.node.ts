// `peertail/reader`: a link's entries, for programs and tests.

import { nodePlatform } from '../../protocol/peer/platform.node.ts';
import { parseTicketFor } from '../../protocol/session/url.ts';
import type { SourceInfo } from '../../protocol/stream/record.ts';
import { introduction } from '../../protocol/together/introduction.ts';
import { Decoder } from '../decode/decoder.ts';
import type { Change, Entry } from '../decode/entry.ts';
import { RUN } from '../filter/filter.ts';
import { matcher } from '../filter/match.ts';
import { parseFilter } from '../filter/parse.ts';
import { plural, printable } from '../format/terminal-text.ts';
import { Reader } from '../sync/reader.ts';
import { lastRunOf } from '../sync/source.ts';

/** As `peertail read --json` prints it. An integer beyond 2^53 is a bigint. */
export interface LogEntry {
  /** A Ray dump that is changed comes again, with the same id. */
  id: string;
  source: string;
  /** ISO 8601, in UTC. */
  time: string;
  level: 'trace' | 'debug' | 'info' | 'warn' | 'error' | 'fatal';
  message: string;
  stream: string;
  fields: Record<string, unknown>;
  raw: string;
  color?: string;
  label?: string;
}

export interface ReadOptions {
  /** An expression of the filter language. */
  filter?: string;
  /** What the others on the link see this reader as. */
  name?: string;
  /** Aborting makes the loop throw the signal's reason. */
  signal?: AbortSignal;
  /** Ends the loop once a source was seen, and all seen have ended. */
  untilEnd?: boolean;
  /** Hears, in its place among the entries, of those that cannot be had. Without it, that is a process warning. */
  onGap?(gap: { source: string; count: number }): void;
}

/**
 * The entries of the runs that anyone still holds, and then live ones. The sources wait for the loop. It throws
 * for a malformed link or filter, and where the server cannot be reached at first.
 */
export async function* read(link: string, options: ReadOptions = {}): AsyncGenerator<LogEntry, void> {
  const { filter = '', signal, untilEnd, onGap = warnOfGap } = options;
  const matches = matcher(parseFilter(filter), () => lastRunOf(reader.sources.values()));
  const decoder = new Decoder();
  /** Each gives its entries when the loop comes to it. */
  const steps: (() => Iterable<Entry>)[] = [];
  let wake = (): void => {};
  const add = (step: () => Iterable<Entry>): void => {
    steps.push(step);
    wake();
  };
  const addGap = ({ name }: SourceInfo, count: number): void =>
    add(() => {
      onGap({ source: name, count });
      return [];
    });
  let joined = false;
  const reader: Reader = new Reader({
    ticket: parseTicketFor('reader', link),
    platform: nodePlatform,
    introduction: introduction('program', options.name ?? 'A script'),
    past: filter.includes(RUN) ? 'last-first' : 'oldest-first',
    sink: {
      batch: (source, batch) =>
        new Promise((taken, refuse) =>
          add(() => entriesOf(() => decoder.decode(source, batch), taken, refuse)),
        ),
      gap: (source, { count }) => addGap(source, count),
      earlier: addGap,
      source: () => wake(),
      status: () => wake(),
    },
  });
  const onAbort = (): void => wake();
  signal?.addEventListener('abort', onAbort);
  try {
    for (;;) {
      signal?.throwIfAborted();
      const state = reader.status.signal;
      joined ||= state.state === 'online';
      if (state.state === 'refused' || (state.state === 'offline' && !joined)) throw new Error(state.reason);
      const step = steps.shift();
      if (!step && untilEnd && reader.hasEnded) return;
      if (!step)
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      for (const entry of step?.() ?? []) {
        signal?.throwIfAborted();
        if (matches(entry)) yield published(entry);
      }
    }
  } finally {
    signal?.removeEventListener('abort', onAbort);
    await reader.close();
  }
}

/** A damaged batch is the reader's to count as a gap. */
function* entriesOf(
  decode: () => Change[],
  taken: () => void,
  refuse: (error: unknown) => void,
): Generator<Entry> {
  let changes: Change[] = [];
  try {
    changes = decode();
  } catch (error) {
    refuse(error);
  }
  for (const change of changes) if ('entry' in change) yield change.entry;
  taken();
}

function published({ id, source, time, level, message, stream, fields, raw, color, label }: Entry): LogEntry {
  const marks = { ...(color !== undefined && { color }), ...(label !== undefined && { label }) };
  return { id, source, time: new Date(time).toISOString(), level, message, stream, fields, raw, ...marks };
}

function warnOfGap({ source, count }: { source: string; count: number }): void {
  process.emitWarning(
    `peertail: ${plural(count, 'entry', 'entries')} of ${printable(source)} cannot be had.`,
  );
}
