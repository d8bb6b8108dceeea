// An appender for Node, whose publisher runs in a thread that keeps the process alive only while awaited.

import { hostname } from 'node:os';
import { MessageChannel, Worker } from 'node:worker_threads';
import { PendingCalls } from '../../protocol/common/pending-calls.ts';
import { messageOf } from '../../protocol/errors.ts';
import { type Batch, type ExitStatus, lastOf } from '../../protocol/stream/record.ts';
import { Appender, type AppenderOptions } from './appender.ts';
import type { BatchSink, Delivery, PublisherEvents, PublisherOptions } from './batch-sink.ts';
import { costOf } from './journal.ts';
import { checkFields, describeSource, type SourceLabels } from './source-info.ts';
import type { Call, FromThread, Setup, ToThread } from './thread-messages.ts';

const NO_RESULT = -1;
// Room means half a journal, so the thread need not be asked, and waited for, after every batch.
const UNASKED_BYTES = 128 * 1024;
const UNASKED_SHARE = 1 / 16;

interface ThreadEvents extends PublisherEvents {
  /** Without it, a warning goes the way of Node's own. */
  onWarning?(message: string): void;
}

type Session = Pick<Setup, 'ticket' | 'kept'>;

export interface OpenOptions
  extends Omit<PublisherOptions, 'source' | 'ticket'>,
    SourceLabels,
    AppenderOptions,
    ThreadEvents {
  /** Records can be appended before a promised session has come. */
  session: Session | Promise<Session>;
}

export function openAppender(options: OpenOptions): Appender<ThreadSink> {
  const { session, relay, journalBytes } = options;
  checkFields(options.fields ?? {});
  // The thread boots while the time zone is looked up, which takes tens of milliseconds.
  const sink = new ThreadSink(options);
  const source = describeSource(options, hostname());
  const start = ({ ticket, kept }: Session): void =>
    sink.start({ ticket, kept, relay, journalBytes, source });
  if (session instanceof Promise) void session.then(start);
  else start(session);
  return new Appender(sink, options);
}

export class ThreadSink implements BatchSink {
  private readonly setup = new MessageChannel();
  private readonly thread: Worker;
  private readonly calls = new PendingCalls<Delivery | undefined>();
  private last = 0;
  private unasked = 0;
  private maxUnasked = 0;
  private alive = true;
  private closing: Promise<Delivery | undefined> | undefined;

  constructor(events: ThreadEvents) {
    const { onWarning = (message) => process.emitWarning(`peertail: ${message}`) } = events;
    this.thread = new Worker(new URL('./publisher-thread.js', import.meta.url), {
      workerData: this.setup.port2,
      transferList: [this.setup.port2],
      // The program's own preloads and debugging switches are not meant for this thread.
      execArgv: [],
      env: { ...process.env, NODE_OPTIONS: '', DEBUG: '' },
    });
    this.thread.on('message', (message: FromThread) => {
      if (message.type === 'status') events.onStatus?.(message.status);
      else if (message.type === 'control') events.onControl?.(message.control);
      else if (message.type === 'reader') events.onReader?.(message.id, message.introduction);
      else if (message.type === 'warning') onWarning(message.message);
      else this.calls.answer(message.id, message.delivery);
    });
    this.thread.on('error', (error) => {
      const reason = `Streaming has stopped: ${messageOf(error)}`;
      events.onStatus?.({ signal: { state: 'refused', reason }, readers: 0 });
    });
    this.thread.on('exit', () => {
      this.alive = false;
      for (const id of this.calls.waiting.keys()) this.calls.answer(id, undefined);
    });
    this.thread.unref();
  }

  start(options: Setup): void {
    this.maxUnasked = Math.min(
      UNASKED_BYTES,
      (options.journalBytes ?? Number.POSITIVE_INFINITY) * UNASKED_SHARE,
    );
    this.setup.port1.postMessage(options);
  }

  push(batch: Batch): void {
    this.last = lastOf(batch);
    this.unasked += costOf(batch);
    this.post({ type: 'push', batch });
  }

  end(exit: ExitStatus): void {
    this.post({ type: 'end', exit });
  }

  async room(): Promise<void> {
    if (this.unasked < this.maxUnasked) return;
    const { unasked } = this;
    await this.call({ type: 'room' });
    this.unasked = Math.max(0, this.unasked - unasked);
  }

  async delivered(waitMs: number): Promise<Delivery> {
    return (await this.call({ type: 'delivered', waitMs })) ?? { unreceived: this.last };
  }

  /** `delivered` and `close` for an `exit` handler, where nothing can be awaited. Undefined after `limitMs`. */
  deliverBlocking(waitMs: number, limitMs: number): Delivery | undefined {
    if (!this.alive) return undefined;
    const result = new Int32Array(new SharedArrayBuffer(4)).fill(NO_RESULT);
    this.post({ type: 'deliver-blocking', waitMs, result });
    Atomics.wait(result, 0, NO_RESULT, limitMs);
    const unreceived = Atomics.load(result, 0);
    return unreceived === NO_RESULT ? undefined : { unreceived };
  }

  async close(): Promise<Delivery> {
    this.closing ??= this.call({ type: 'close' }).finally(() => this.thread.terminate());
    return (await this.closing) ?? { unreceived: this.last };
  }

  private async call(call: Call): Promise<Delivery | undefined> {
    if (!this.alive) return undefined;
    this.thread.ref();
    const delivery = await this.calls.call((id) => this.post({ ...call, id }));
    if (this.calls.waiting.size === 0) this.thread.unref();
    return delivery;
  }

  private post(message: ToThread): void {
    this.thread.postMessage(message);
  }
}
