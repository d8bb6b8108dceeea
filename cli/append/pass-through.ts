// Passes streams through to our own output, and their lines to the session as soon as that has loaded.

import type { Readable } from 'node:stream';
import { isStreamedAlready } from '../../appender/inputs/command/enclosing.ts';
import { identityOf } from '../../appender/inputs/command/identity.ts';
import { inForeground } from '../../appender/inputs/command/process-state.ts';
import { stty } from '../../appender/inputs/command/stty.ts';
import { reopenPipedOutputs } from '../../appender/inputs/own-output.ts';
import { Tee } from '../../appender/inputs/tee.ts';
import { LineReader, type RecordSink } from '../../lines/line-reader.ts';
import type { ExitStatus } from '../../protocol/stream/record.ts';
import { complain, holdMessagesWhile, silence } from '../shared/say.ts';
import { nextStopSignal } from '../shared/signals.ts';
import type { AppendingPlan } from './appender-options.ts';
import type { Appending } from './appending.ts';
import { FullScreen } from './full-screen.ts';
import { sessionName } from './target.ts';

const NOWHERE: RecordSink = { append() {} };
/** As `stty -a` shows a terminal that reads a line without showing it. */
const PASSWORD_MODES = /\sicanon\s.*\s-echo\s/s;

export class PassThrough {
  /** Gives nothing where a peertail around us does it all: an empty run would pass for the last one. */
  readonly appending: Promise<Appending | undefined>;
  private readonly lanes: { tee: Tee; lineReader: LineReader }[] = [];
  private readonly sink: RecordSink;
  /** Whether the output that our messages share ends in the middle of a line. */
  private lineIsOpen = false;
  private readonly fullScreen = new FullScreen();
  private streams = false;
  private lostOutput = false;

  constructor(
    private readonly plan: AppendingPlan,
    private readonly encoding?: string,
  ) {
    reopenPipedOutputs();
    if (this.isNested(2)) silence(true);
    holdMessagesWhile(() => this.lineIsOpen || this.fullScreen.isOn || asksForPassword());
    const early: Parameters<RecordSink['append']>[0][] = [];
    this.sink = { append: (record) => early.push(record), redact: plan.redact };
    this.appending = import('./appending.ts').then(({ startAppending }) => {
      if (!this.streams && !plan.rayPort && !plan.otlpPort) {
        const hasServer = plan.destination || (plan.target.kind === 'own' && plan.target.share);
        if (!hasServer) return undefined;
        plan.target.keep = false;
        plan.waitMs = 0;
      }
      const appending = startAppending(plan);
      this.sink.append = (record) => appending.appender.append(record);
      for (const record of early.splice(0)) this.sink.append(record);
      return appending;
    });
  }

  add(stream: 'stdin' | 'stdout' | 'stderr', from: Readable, onTerminal = false): Tee {
    const to = stream === 'stderr' ? process.stderr : process.stdout;
    const sink = this.isNested(to.fd) ? NOWHERE : this.sink;
    this.streams ||= sink !== NOWHERE;
    const lineReader = new LineReader(
      sink,
      stream,
      this.encoding,
      onTerminal ? () => to.columns || 80 : undefined,
    );
    lineReader.onNotice = (text) => complain(`${text}.`);
    const sharesMessages = identityOf(to.fd) === identityOf(2);
    const tee = new Tee(from, to, {
      onChunk: (chunk) => {
        for (const lane of this.lanes) if (lane.lineReader !== lineReader) lane.lineReader.giveWay();
        if (sharesMessages) this.lineIsOpen = chunk.at(-1) !== 0x0a;
        if (sharesMessages && process.stderr.isTTY) this.fullScreen.hear(chunk);
        lineReader.write(chunk);
      },
      onError: (error) => {
        if (error.code === 'EPIPE') {
          silence(true);
          this.hurry();
        } else {
          this.lostOutput = true;
          complain(`Cannot pass ${stream} on (${error.message}). Readers still get it.`);
        }
      },
    });
    void tee.ended.then(() => lineReader.end());
    this.lanes.push({ tee, lineReader });
    return tee;
  }

  /** The user has had enough, so do not wait for a first reader unless told to. */
  hurry(): void {
    this.plan.waitMs ??= 0;
  }

  /** Sees everything out, to readers and to our own output. */
  async finish(exit?: ExitStatus): Promise<void> {
    holdMessagesWhile(undefined);
    const stopped = nextStopSignal();
    for (const { lineReader } of this.lanes) lineReader.end();
    await (await this.appending)?.finish(exit);
    await Promise.race([stopped, Promise.all(this.lanes.map(({ tee }) => tee.flushed()))]);
  }

  /** A writer cannot see that its output met a full disk, so we fail in its place, as tee does. */
  statusAfter(exit: ExitStatus): ExitStatus {
    return this.lostOutput && exit.code === 0 ? { ...exit, code: 1 } : exit;
  }

  /** Whether a peertail around us streams this output, so that readers would get it twice. */
  private isNested(descriptor: number): boolean {
    return isStreamedAlready(descriptor, sessionName(this.plan.target));
  }
}

/** Such a prompt goes straight to the terminal, past us. */
function asksForPassword(): boolean {
  return process.stderr.isTTY && inForeground() && PASSWORD_MODES.test(stty(2, '-a') ?? '');
}
