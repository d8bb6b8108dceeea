// Where an appender's batches go: a publisher, in this thread or in another.

import type { SignalState } from '../../protocol/peer/state.ts';
import type { Ticket } from '../../protocol/session/url.ts';
import type { Batch, Control, ExitStatus, SourceInfo, Stretch } from '../../protocol/stream/record.ts';
import type { Introduction } from '../../protocol/together/introduction.ts';

/** Plain data, so that it can cross to a thread. */
export interface PublisherOptions {
  ticket: Ticket;
  /** The id comes from the publisher's own key. */
  source: Omit<SourceInfo, 'id'>;
  /** False forbids links over the signaling sockets. */
  relay?: boolean;
  journalBytes?: number;
}

export interface PublisherStatus {
  signal: SignalState;
  /** Linked readers, apart from archivers and passive ones. */
  readers: number;
}

export interface PublisherEvents {
  onStatus?(status: PublisherStatus): void;
  /** Only for a source that allows control. */
  onControl?(control: Control): void;
  /** A reader has said who it is. Never in the public stream. */
  onReader?(id: string, introduction: Introduction): void;
}

export interface Delivery {
  /** Records that no reader has taken. */
  unreceived: number;
  /** At the close: whether all of the run is on disk. */
  kept?: boolean;
}

/** Keeps a source's stretches beyond its journal, and beyond its life. Never fails, and never waits long. */
export interface Keeper {
  write(stretch: Stretch): void;
  /** The next that it has after this record. */
  read(after: number): Promise<Stretch | undefined>;
  /** Resolves to whether everything was kept. */
  close(): Promise<boolean>;
}

export interface BatchSink {
  push(batch: Batch): void;
  end(exit: ExitStatus): void;
  /** Resolves when more can be pushed without a connected reader missing any. */
  room(): Promise<void>;
  /** Resolves when the connected readers have everything. If nobody has, waits up to `waitMs` for a reader. */
  delivered(waitMs: number): Promise<Delivery>;
  close(): Promise<Delivery>;
}
