// Passes streams through to our own output, and their lines to the session as soon as that has loaded.
import type { Readable } from 'node:stream';
import { Intake, type RecordSink } from '../appender/intake.ts';
import { Tee } from '../appender/tee.ts';
import type { ExitStatus } from '../protocol/record.ts';
import type { AppendingPlan } from './appender-options.ts';
import type { Appending } from './appending.ts';
import { silence, warn } from './say.ts';
import { nextStopSignal } from './signals.ts';

export class Passage {
  readonly appending: Promise<Appending>;
  private readonly lanes: { tee: Tee; intake: Intake }[] = [];
  private readonly sink: RecordSink;

  constructor(
    private readonly plan: AppendingPlan,
    private readonly encoding?: string,
  ) {
    const early: Parameters<RecordSink['append']>[0][] = [];
    this.sink = { append: (record) => early.push(record) };
    this.appending = import('./appending.ts').then(({ startAppending }) => {
      const appending = startAppending(plan);
      this.sink.append = (record) => appending.appender.append(record);
      for (const record of early.splice(0)) this.sink.append(record);
      return appending;
    });
  }

  add(stream: 'stdin' | 'stdout' | 'stderr', from: Readable): Tee {
    const intake = new Intake(this.sink, stream, this.encoding);
    const tee = new Tee(from, stream === 'stderr' ? process.stderr : process.stdout, {
      onChunk: (chunk) => {
        for (const lane of this.lanes) if (lane.intake !== intake) lane.intake.giveWay();
        intake.write(chunk);
      },
      onError: (error) => {
        if (error.code === 'EPIPE') {
          silence(true);
          this.hurry();
        } else warn(`Cannot pass ${stream} on (${error.message}). Readers still get it.`);
      },
    });
    void tee.ended.then(() => intake.end());
    this.lanes.push({ tee, intake });
    return tee;
  }

  /** The user has had enough, so do not wait for a first reader unless told to. */
  hurry(): void {
    this.plan.waitMs ??= 0;
  }

  /** Sees everything out, to readers and to our own output. */
  async finish(exit?: ExitStatus): Promise<void> {
    const stopped = nextStopSignal();
    for (const { intake } of this.lanes) intake.end();
    await (await this.appending).finish(exit);
    await Promise.race([stopped, Promise.all(this.lanes.map(({ tee }) => tee.flushed()))]);
  }
}
