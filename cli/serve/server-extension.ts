// A part of `peertail serve` that is more than signaling, and so needs an appender or a reader.
import type { Command, OptionValues } from 'commander';
import type { ServerAddress } from '../../protocol/session/url.ts';
import type { ServerOptions, SignalServer } from '../../signal/server.ts';

export interface RunningServer {
  /** Where this machine reaches it. */
  address: ServerAddress;
  server: SignalServer;
}

export interface ServerPart extends Pick<ServerOptions, 'routes' | 'config' | 'operators'> {
  start?(running: RunningServer): void | Promise<void>;
  /** Called while the server still runs. */
  stop?(): Promise<void>;
}

export interface ServerExtension {
  addOptions(command: Command): void;
  /** Gets every option of the command. Undefined where they leave it off. */
  prepare(options: OptionValues): Promise<ServerPart | undefined>;
}
