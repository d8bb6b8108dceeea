// The Ray port of an appending command: opens it, tells the user, and sees that someone can release a pause.
import { Listener } from '../../appender/inputs/http/listener.ts';
import type { DumpSink } from '../../appender/inputs/http/receiver.ts';
import { RAY_PORT } from '../../protocol/stream/ray.ts';
import { listenError, ownHost, requireFree } from '../shared/listen-errors.ts';
import { say } from '../shared/say.ts';
import { PauseControl } from './pause-control.ts';

export interface RayPortFlags {
  rayPort?: number;
  rayHost?: string;
  allowControl?: boolean;
}

export class RayPort {
  /** Set by `attach`. */
  pauseControl: PauseControl | undefined;

  private constructor(
    private readonly listener: Listener,
    private readonly host: string,
    readonly allowControl: boolean,
  ) {}

  /** Throws a UsageError where it cannot listen. */
  static async open({ rayPort, rayHost, allowControl = false }: RayPortFlags): Promise<RayPort> {
    const host = rayHost ?? '127.0.0.1';
    const port = rayPort ?? RAY_PORT;
    const listener = await requireFree(rayHost ?? 'localhost', port)
      .then(() => Listener.open(port, rayHost))
      .catch((error: unknown) => {
        throw listenError(error, host, port, '--ray-port');
      });
    // Our own ray() and laravel-ray read this in the wrapped command.
    if (rayPort !== undefined) process.env.RAY_PORT = String(listener.port);
    return new RayPort(listener, host, allowControl);
  }

  attach(sink: DumpSink): void {
    const { receiver } = this.listener;
    receiver.attach(sink);
    this.pauseControl = new PauseControl(receiver.pauses, this.allowControl);
    const address = ownHost(this.host, this.listener.port);
    say(`Listening for Ray on ${address}, and for other dumps at http://${address}/dump`);
  }

  close(): Promise<void> {
    return this.listener.close();
  }
}
