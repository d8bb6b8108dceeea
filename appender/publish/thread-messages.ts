// What passes between a program's thread and its publisher's.
import type { Batch, Control, ExitStatus } from '../../protocol/stream/record.ts';
import type { Delivery, PublisherStatus } from './batch-sink.ts';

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
  | { type: 'warning'; message: string }
  | { type: 'answer'; id: number; delivery?: Delivery };
