// What the wrapper needs of a running command, with pipes or under a pseudo-terminal.
import type { Readable } from 'node:stream';
import type { ExitStatus } from '../../../protocol/stream/record.ts';

export interface CommandOptions {
  /** Lets a peertail under the command tell whether it would stream to the same session. */
  session: string;
  encoding?: string;
}

export interface Output {
  name: 'stdout' | 'stderr';
  from: Readable;
  /** The command sees a terminal there, and so may redraw it. */
  onTerminal: boolean;
}

export interface RunningCommand {
  /** Only standard output, where standard error is joined to it. */
  outputs: Output[];
  /** Output may still be unread. Rejects with CannotRun. */
  exited: Promise<ExitStatus>;
  /** Sees to it that the command gets, once, a signal that we got. */
  relay(signal: NodeJS.Signals): void;
}

/** `status` is what a shell would exit with. */
export class CannotRun extends Error {
  override name = 'CannotRun';
  readonly status: 126 | 127;

  constructor(file: string, code: string | undefined) {
    const reasons: Record<string, string> = {
      ENOENT: 'command not found. Check its name and the PATH, and a script\'s "#!" line.',
      EACCES: 'permission denied. Make it executable with chmod +x, or name its interpreter first.',
      EISDIR: 'is a directory. Name a program.',
    };
    super(`${file}: ${reasons[code ?? ''] ?? `cannot be run (${code}).`}`);
    this.status = code === 'ENOENT' ? 127 : 126;
  }
}
