// Tells a signal sent to our whole process group, as Ctrl-C is, from one sent to us alone. Node cannot
// see who sent a signal, so a `cat` stands by in the group: either it dies of the same one, or it echoes.
import { type ChildProcessByStdio, spawn } from 'node:child_process';
import type { Readable, Writable } from 'node:stream';
import { isatty } from 'node:tty';

/** How far apart its death and our own signal may be noticed. */
const SAME_SIGNAL_MS = 1000;

export class GroupSignals {
  private cat: ChildProcessByStdio<Writable, Readable, null> | undefined;
  private death: { signal: string; at: number } | undefined;
  private readonly questions: (() => void)[] = [];

  constructor() {
    if (process.platform !== 'win32') this.summon();
  }

  /** Ask once for each signal received. */
  async reachedGroup(signal: NodeJS.Signals): Promise<boolean> {
    const { cat } = this;
    if (cat) {
      await new Promise<void>((answered) => {
        this.questions.push(answered);
        cat.stdin.write('?');
      });
    }
    if (!this.cat && !this.death) return signal === 'SIGINT' && (isatty(0) || isatty(2));
    if (this.death?.signal !== signal || Date.now() - this.death.at > SAME_SIGNAL_MS) return false;
    this.death = undefined;
    return true;
  }

  /** It ends by itself when we do, as its input closes. */
  private summon(): void {
    const cat = spawn('/bin/sh', ['-c', 'ulimit -c 0; exec cat'], {
      stdio: ['pipe', 'pipe', 'ignore'],
      cwd: '/',
    });
    const answer = (count = this.questions.length): void => {
      for (const answered of this.questions.splice(0, count)) answered();
    };
    const gone = (signal: string | null): void => {
      this.cat = undefined;
      if (signal) {
        this.death = { signal, at: Date.now() };
        this.summon();
      }
      answer();
    };
    cat.on('error', () => gone(null)).on('exit', (_code, signal) => gone(signal));
    if (cat.pid === undefined) return;
    cat.stdin.on('error', () => {});
    cat.stdout.on('data', (echo: Buffer) => answer(echo.length));
    this.cat = cat;
  }
}
