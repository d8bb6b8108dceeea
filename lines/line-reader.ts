// Turns one stream of bytes into records: decodes, splits and groups, and decides how long to wait.
import { afterQuiet } from '#lines-platform';
import type { Encoding } from './encoding.ts';
import { Grouper } from './grouper.ts';
import { JsonObjects } from './json-objects.ts';
import type { LineSink, Redact, Stage, Text } from './line-sink.ts';
import { linesOfBatch } from './open-telemetry.ts';
import { Settler } from './settler.ts';
import { Splitter } from './splitter.ts';
import { TableRows } from './table-rows.ts';

/** A lone return mostly redraws a line, but one before the start of a log entry shows that returns end the lines. */
const RETURN_AS_LINE_END =
  /\r(?=\{"|\[?\d{4}[-/]\d\d[-/]\d\d[ T]\d|[A-Z][a-z]{2} [ \d]\d \d\d:\d\d:|(?:time|ts|level)=|\[?(?:DEBUG|INFO|WARN|ERROR)\b|[\d.]{7,15} - )/;

/** The part of an appender that takes records. */
export interface RecordSink {
  append(record: Text & { stream: string; kind: 'line' | 'notice' }): void;
  /** Also applied to text before it is rewritten, since a user's pattern describes what was written. */
  readonly redact?: Redact | undefined;
}

export class LineReader {
  /** Hears what readers are told of the input, for the user at this end. */
  onNotice: ((text: string) => void) | undefined;
  private readonly splitter: Splitter;
  private readonly rows: TableRows;
  private readonly grouper: Grouper;
  /** In the order in which a line passes them. */
  private readonly stages: Stage[];
  private now = 0;
  private stopWaiting = (): void => {};

  /** `columns` gives the width of the terminal, for a stream that is drawn on one. */
  constructor(
    sink: RecordSink,
    stream: string,
    private readonly encoding?: Encoding,
    columns?: () => number,
  ) {
    this.grouper = new Grouper(({ text, time, cut }) => {
      const lines = linesOfBatch(text, sink.redact);
      if (!lines) sink.append({ stream, kind: 'line', text, time, cut });
      else for (const line of lines) sink.append({ stream, kind: 'line', text: line, time, cut });
    });
    const objects = new JsonObjects(this.grouper);
    this.rows = new TableRows(objects, sink.redact);
    const returns = splittingAtReturns(this.rows);
    const settler = columns && new Settler(returns, columns);
    this.stages = [...(settler ? [settler] : []), this.rows, objects, this.grouper];
    const next = settler ?? returns;
    this.splitter = new Splitter((line, cut) => next.add(line, this.now, cut), encoding);
    if (encoding) return;
    this.splitter.onOtherCodePage = () => {
      const text = `${stream} is neither UTF-8 nor Windows-1252, so its text is garbled. Name its encoding with --encoding, such as shift_jis, gbk, big5, euc-kr or windows-1251`;
      sink.append({ stream, kind: 'notice', text, time: this.now, cut: 0 });
      this.onNotice?.(text);
    };
  }

  /** For a file that is read from its middle: its first bytes may name its columns. */
  learnFrom(head: Uint8Array): void {
    new Splitter((line) => this.rows.learn(line), this.encoding).write(head);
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
    const deadline = Math.min(...this.stages.map((stage) => stage.deadline ?? Number.POSITIVE_INFINITY));
    if (deadline === Number.POSITIVE_INFINITY) return;
    this.stopWaiting = afterQuiet(Math.max(0, deadline - Date.now()), () => {
      // A timer may be a little early, and the clock may have been set back.
      const now = Math.max(deadline, Date.now());
      for (const stage of this.stages) stage.release(now);
      this.idle();
    });
  }

  /** Call before another stream of the same program is read, to keep their lines in order. */
  giveWay(): void {
    this.grouper.releaseLoneLines();
  }

  /** Sends all whole lines now. */
  flush(): void {
    this.stopWaiting();
    for (const stage of this.stages) stage.flush();
  }

  end(): void {
    this.splitter.end();
    this.flush();
  }
}

function splittingAtReturns(next: LineSink): LineSink {
  return {
    add(text, time, cut) {
      if (!text.includes('\r') || !RETURN_AS_LINE_END.test(text)) return next.add(text, time, cut);
      const lines = text.split('\r');
      for (const [index, line] of lines.entries()) next.add(line, time, index === lines.length - 1 ? cut : 0);
    },
  };
}
