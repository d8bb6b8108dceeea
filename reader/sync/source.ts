// What a reader knows about the sources of its session, and what it asks of whoever uses it.

import type { Path, SignalState } from '../../protocol/peer/state.ts';
import { localTime } from '../../protocol/stream/clock.ts';
import type {
  Batch,
  ExitStatus,
  Gap,
  Provenance,
  Signature,
  SourceInfo,
} from '../../protocol/stream/record.ts';

/** What a reader must keep of a source to go on where it left off. */
export interface SourceMemory {
  info: SourceInfo;
  /** Every record up to this one was taken, or counted as missed. */
  cursor: number;
  /** Records lost in gaps. */
  missed: number;
  /** Set once the source has ended and all of it has arrived. */
  exit?: ExitStatus;
  /** OpenPull's client, which proves its key to the server only. */
  unverified?: boolean;
  /** For an unverified source, a digest of its last line: it sends its lines again to a new link. */
  newest?: number;
  /** Of a source that signs, which lets this reader hand it on. */
  provenance?: Provenance;
  /** Some of it came from a holder. */
  handedOn?: boolean;
}

export interface Source extends SourceMemory {
  /** `lost` is a source that went away without ending. It may come back. `arriving` is one that a holder is handing on. */
  state: 'live' | 'arriving' | 'ended' | 'lost';
  /** How its records come, or last came. Absent for a source known only from storage. */
  path?: Path | 'archiver' | 'holder';
  /** Known only from an archive or a holder: it had gone before this reader heard of it. */
  past?: boolean;
  /** Its last record when this reader linked to it, if it said. */
  lastAtLinking?: number;
}

export interface ReaderStatus {
  signal: SignalState;
  /** Appenders that the server has announced and that have no link yet. */
  connecting: number;
  /** Other readers in the session. */
  others: number;
  /** Whether an archiver is linked, and so `history` can be asked for. */
  archive?: boolean;
  /** Holders that are being asked what they have, or are handing it on. */
  asking?: number;
  /** False on a server that does not introduce readers to each other, and in the public stream. */
  handingOn?: boolean;
}

export interface Sink {
  /** Whether other readers can have what it takes, so that an appender need not wait for them. */
  readonly serves?: boolean;
  /**
   * Each record comes once, and each source in order. The appender is told, and sends more, only when
   * the promise resolves. Failing with a ProtocolError counts the batch as a gap and drops its sender.
   */
  batch(source: SourceInfo, batch: Batch): void | Promise<void>;
  /** For a sink that hands on. It may come before or after the batches that it covers. */
  signature?(source: SourceInfo, signature: Signature): void;
  gap(source: SourceInfo, gap: Gap): void;
  /** A source appeared, or its state, path or `newest` changed. */
  source(source: Source): void;
  /** The source starts for this reader after `count` records, which are in the archive. */
  earlier?(source: SourceInfo, count: number): void;
  status?(status: ReaderStatus): void;
  /** Something the user should know, in one line. */
  warn?(message: string): void;
}

/** The id of the source that started last. */
export function lastRunOf(sources: Iterable<SourceMemory>): string | undefined {
  let last: SourceInfo | undefined;
  for (const { info } of sources)
    if (!last || localTime(info, info.started) >= localTime(last, last.started)) last = info;
  return last?.id;
}
