// Feeds a program's own streams to an appender, and sees the last lines out when the program exits.
import { basename } from 'node:path';
import { inspect } from 'node:util';
import { LineReader } from '../../lines/line-reader.ts';
import type { Ticket } from '../../protocol/session/url.ts';
import { isStreamedAlready, sessionOf } from '../inputs/command/enclosing.ts';
import { openAppender, type ThreadSink } from '../publish/appender.node.ts';
import type { Appender } from '../publish/appender.ts';
import type { Delivery } from '../publish/batch-sink.ts';
import { tapConsole, UNDER_BUN, watchEnd } from './bun.ts';
import { join } from './joining.ts';
import type { NodeConnectionOptions } from './options.ts';
import { fieldsOf, redactorOf } from './options.ts';
import { intercept, type Observer, tapReadable, tapWritable, type Undo } from './taps.ts';

/** The longest that connected readers may hold up an exit. */
const EXIT_LIMIT_MS = 15_000;

type Tap<Stream> = (stream: Stream, observe: Observer, onEnd: () => void) => Undo;

type Output = NodeJS.WritableStream & { fd?: number };

export class Forwarder {
  private readonly lanes = new Map<object, { lineReader: LineReader; undo: Undo }>();
  private readonly waitMs: number;
  private readonly undoExit: Undo;
  private closing: Promise<void> | undefined;

  static async open(ticket: Ticket, options: NodeConnectionOptions): Promise<Forwarder> {
    const { name = basename(process.argv[1] ?? 'node'), relay } = options;
    const appender = await join(ticket.host, (onStatus) =>
      openAppender({
        session: { ticket },
        name,
        relay,
        fields: fieldsOf(options),
        redact: redactorOf(options),
        onStatus,
      }),
    );
    return new Forwarder(appender, options, sessionOf(ticket));
  }

  private constructor(
    private readonly appender: Appender<ThreadSink>,
    private readonly options: NodeConnectionOptions,
    private readonly session: string,
  ) {
    this.waitMs = (options.wait ?? 0) * 1000;
    this.undoExit = (UNDER_BUN ? watchEnd : interceptEnd)(
      (error) => this.reportCrash(error),
      (code) => this.exit(Number(process.exitCode ?? code ?? 0)),
    );
  }

  addWritables(stdout: NodeJS.WritableStream, stderr: NodeJS.WritableStream): Undo {
    const unlessWrapped = (stream: Output): Output | undefined =>
      typeof stream?.fd === 'number' && isStreamedAlready(stream.fd, this.session) ? undefined : stream;
    return this.add({ stdout: unlessWrapped(stdout), stderr: unlessWrapped(stderr) }, tapOutput);
  }

  addReadables(stdout?: NodeJS.ReadableStream | null, stderr?: NodeJS.ReadableStream | null): Undo {
    return this.add({ stdout, stderr }, tapReadable);
  }

  async flush(): Promise<void> {
    if (this.closing) return this.closing;
    for (const { lineReader } of this.lanes.values()) lineReader.flush();
    await this.appender.delivered(this.waitMs);
  }

  close(): Promise<void> {
    this.closing ??= (async () => {
      this.removeAll();
      this.appender.end();
      await this.appender.delivered(this.waitMs);
      this.undoExit();
      this.report(await this.appender.close());
    })();
    return this.closing;
  }

  /** A stream that is forwarded already is not forwarded twice. */
  private add<Stream extends object>(
    streams: Record<string, Stream | null | undefined>,
    tap: Tap<Stream>,
  ): Undo {
    if (this.closing) throw new Error('This connection is closed: make a new one with createConnection.');
    for (const [name, stream] of Object.entries(streams)) {
      if (!stream || this.lanes.has(stream)) continue;
      const lineReader = new LineReader(this.appender, name);
      const observe: Observer = (bytes) => {
        for (const lane of this.lanes.values()) if (lane.lineReader !== lineReader) lane.lineReader.giveWay();
        lineReader.write(bytes);
      };
      this.lanes.set(stream, { lineReader, undo: tap(stream, observe, () => this.remove(stream)) });
    }
    return () => {
      for (const stream of Object.values(streams).reverse()) if (stream) this.remove(stream);
    };
  }

  private remove(stream: object): void {
    const lane = this.lanes.get(stream);
    this.lanes.delete(stream);
    lane?.undo();
    lane?.lineReader.end();
  }

  private removeAll(): void {
    for (const stream of [...this.lanes.keys()].reverse()) this.remove(stream);
  }

  /** Node prints a fatal error past process.stderr, and after the exit handlers. */
  private reportCrash(error: unknown): void {
    const handled =
      process.listenerCount('uncaughtException') > 0 || process.hasUncaughtExceptionCaptureCallback();
    if (handled || !this.lanes.has(process.stderr)) return;
    for (const { lineReader } of this.lanes.values()) lineReader.flush();
    this.appender.append({ stream: 'stderr', kind: 'line', text: inspect(error) });
  }

  private exit(code: number): void {
    this.undoExit();
    this.removeAll();
    this.appender.end({ code, signal: null });
    const delivery = this.appender.sink.deliverBlocking(this.waitMs, this.waitMs + EXIT_LIMIT_MS);
    if (delivery) this.report(delivery);
    else this.say('the last entries may not have reached every reader. Await close() before the exit.');
  }

  private report({ unreceived }: Delivery): void {
    if (unreceived === 0) return;
    this.say(
      `${unreceived} ${unreceived === 1 ? 'entry' : 'entries'} reached no reader. Open the link sooner, or set "wait".`,
    );
  }

  private say(message: string): void {
    if (!this.options.quiet) console.error(`peertail: ${message}`);
  }
}

/** A listener of our own would miss what later ones print, such as pino's last lines. */
function interceptEnd(onCrash: (error: unknown) => void, onExit: (code: number) => void): Undo {
  return intercept(process, 'emit', (call, args) => {
    if (args[0] === 'uncaughtExceptionMonitor') onCrash(args[1]);
    try {
      return call(args);
    } finally {
      if (args[0] === 'exit') onExit(args[1] as number);
    }
  });
}

function tapOutput(stream: Output, observe: Observer): Undo {
  const undoStream = tapWritable(stream, observe);
  if (!UNDER_BUN || (stream.fd !== 1 && stream.fd !== 2)) return undoStream;
  const undoConsole = tapConsole(stream.fd, observe);
  return () => {
    undoConsole();
    undoStream();
  };
}
