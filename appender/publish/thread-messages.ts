// What passes between a program's thread and its publisher's.

import type { Batch, Control, ExitStatus } from '../../protocol/stream/record.ts';
import type { Introduction } from '../../protocol/together/introduction.ts';
import type { KeptHolderOptions } from '../kept/kept-holder.ts';
import type { Delivery, PublisherOptions, PublisherStatus } from './batch-sink.ts';

export interface KeptOptions {
  folder: string;
  /** Whether to keep this run. */
  write: boolean;
  /** How to serve the session's other kept runs, if at all. */
  serve?: Pick<KeptHolderOptions, 'ticket' | 'ownServer'>;
}

/** The first message, on a port of its own. */
export interface Setup extends PublisherOptions {
  kept?: KeptOptions;
}

export type Call = { type: 'room' } | { type: 'delivered'; waitMs: number } | { type: 'close' };

export type ToThread =
  | { type: 'push'; batch: Batch }
  | { type: 'end'; exit: ExitStatus }
  | (Call & { id: number })
  /** The thread writes the number of unreceived records to `result`, and wakes whoever waits on it. */
  | { type: 'deliver-blocking'; waitMs: number; result: Int32Array };

export type FromThread =
  | { type: 'status'; status: PublisherStatus }
  | { type: 'control'; control: Control }
  | { type: 'reader'; id: string; introduction: Introduction }
  | { type: 'warning'; message: string }
  | { type: 'answer'; id: number; delivery?: Delivery };
