// OpenPull's own client as a source. It sends plain JSON lines, so the reader numbers and batches them.

import type { Pipe } from '../../../protocol/link/pipe.ts';
import { encodeBatch } from '../../../protocol/stream/batch.ts';
import type { Sink, Source } from '../source.ts';
import { linesOf } from './lines.ts';
import { lineDigest, Repeats } from './repeats.ts';

const BATCH_MS = 10;
const BATCH_LINES = 1000;
const QUIET_MS = 500;
// The client takes no credit, so past this a slow sink costs lines, as a gap, rather than memory.
const MAX_UNTAKEN_BYTES = 16 * 1024 * 1024;
const utf8 = new TextDecoder();

export function openPullSource(id: string): Source {
  const info = {
    id,
    name: 'openpull',
    host: '',
    started: Date.now(),
    zone: 'UTC',
    fields: {},
    control: false,
  };
  return { info, cursor: 0, missed: 0, state: 'live', unverified: true };
}

export class OpenPullSource {
  private readonly repeats: Repeats;
  private pipe: Pipe | undefined;
  private pending: string[] = [];
  private untakenBytes = 0;
  private batchTimer: ReturnType<typeof setTimeout> | undefined;
  private quietTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly source: Source,
    private readonly sink: Sink,
    private readonly onClose: () => void,
  ) {
    this.repeats = new Repeats(source.newest);
  }

  attach(pipe: Pipe): void {
    this.pipe = pipe;
    pipe.onMessage = (data) => {
      this.queue(this.repeats.push(utf8.decode(data), Date.now()));
      clearTimeout(this.quietTimer);
      this.quietTimer = setTimeout(() => this.queue(this.repeats.release(Date.now())), QUIET_MS);
    };
    pipe.onClose = () => {
      this.pipe = undefined;
      this.queue(this.repeats.release(Date.now()));
      this.flush();
      this.onClose();
    };
    this.sink.source(Object.assign(this.source, { state: 'live', path: pipe.path, exit: undefined }));
  }

  /** The client never says that it has ended, but it also never comes back once it has left the server. */
  review(left: boolean): void {
    const state = left ? 'ended' : 'lost';
    if (this.pipe || this.source.state === state || this.source.exit) return;
    this.sink.source(
      Object.assign(this.source, { state, exit: left ? { code: null, signal: null } : undefined }),
    );
  }

  private queue(messages: string[]): void {
    const newest = messages.at(-1);
    if (newest === undefined) return;
    this.source.newest = lineDigest(newest);
    this.pending = this.pending.concat(messages.flatMap(linesOf));
    if (this.pending.length >= BATCH_LINES) this.flush();
    else this.batchTimer ??= setTimeout(() => this.flush(), BATCH_MS);
  }

  private flush(): void {
    clearTimeout(this.batchTimer);
    this.batchTimer = undefined;
    if (this.pending.length === 0) return;
    while (this.pending.length > 0) void this.hand(this.pending.splice(0, BATCH_LINES));
    this.sink.source(this.source);
  }

  private async hand(lines: string[]): Promise<void> {
    const { source } = this;
    const first = source.cursor + 1;
    source.cursor += lines.length;
    if (this.untakenBytes > MAX_UNTAKEN_BYTES) {
      source.missed += lines.length;
      this.sink.gap(source.info, { first, count: lines.length });
      return;
    }
    const time = Date.now();
    const batch = encodeBatch(
      lines.map((text, index) => ({
        seq: first + index,
        time,
        stream: 'openpull',
        kind: 'line',
        text,
        cut: 0,
      })),
    );
    const bytes = batch.data.length;
    this.untakenBytes += bytes;
    await this.sink.batch(source.info, batch);
    this.untakenBytes -= bytes;
  }
}
