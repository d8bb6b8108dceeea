// Turns one stream of bytes into records: decodes, splits and groups, and decides how long to wait.
import { afterQuiet } from '#lines-platform';
import type { Encoding } from './encoding.ts';
import { Grouper, type Text } from './grouper.ts';
import { Settler } from './settler.ts';
import { Splitter } from './splitter.ts';

/** The part of an appender that takes records. */
export interface RecordSink {
  append(record: Text & { stream: string; kind: 'line' | 'notice' }): void;
}

export class LineReader {
  private readonly splitter: Splitter;
  private readonly grouper: Grouper;
  private readonly settler: Settler | undefined;
  private now = 0;
  private stopWaiting = (): void => {};

  /** `columns` gives the width of the terminal, for a stream that is drawn on one. */
  constructor(sink: RecordSink, stream: string, encoding?: Encoding, columns?: () => number) {
    this.grouper = new Grouper(({ text, time, cut }) =>
      sink.append({ stream, kind: 'line', text, time, cut }),
    );
    this.settler = columns && new Settler(this.grouper, columns);
    const next = this.settler ?? this.grouper;
    this.splitter = new Splitter((line, cut) => next.add(line, this.now, cut), encoding);
  }

  /** For a live stream: what may go on in the next write is held for a short time. */
  write(chunk: Uint8Array, time = Date.now()): void {
    this.feed(chunk, time);
    this.idle();
  }

  /** For a file, where more is known to follow: holds what may go on until `idle` or `end`. */
  feed(chunk: Uint8Array, time = Date.now()): void {
    this.stopWaiting();
    this.now = time;
    this.splitter.write(chunk);
  }

  idle(): void {
    this.stopWaiting();
    const deadline = this.grouper.deadline ?? this.settler?.deadline;
    if (deadline === undefined) return;
    this.stopWaiting = afterQuiet(Math.max(0, deadline - Date.now()), () => this.sendOverdue());
  }

  /** Call before another stream of the same program is read, to keep their lines in order. */
  giveWay(): void {
    if (this.grouper.holdsLoneLine) this.grouper.flush();
  }

  /** Sends all whole lines now. */
  flush(): void {
    this.stopWaiting();
    this.settler?.flush();
    this.grouper.flush();
  }

  end(): void {
    this.splitter.end();
    this.flush();
  }

  private sendOverdue(): void {
    this.settler?.release(Date.now());
    this.grouper.flush();
    this.idle();
  }
}
