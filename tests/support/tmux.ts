// An interactive bash in a tmux server of its own, as a user at a keyboard has it.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { onCleanup, tempDir, until } from './processes.ts';

export class Tmux {
  /** The shell's working directory. */
  readonly folder = tempDir();
  private readonly socket = join(tempDir(), 'tmux');

  constructor(private readonly env: NodeJS.ProcessEnv) {
    const shell = 'PS1="ready> " HISTFILE=/dev/null exec bash --norc --noprofile';
    this.run(
      '-f',
      '/dev/null',
      'start-server',
      ';',
      'set',
      '-g',
      'history-limit',
      '50000',
      ';',
      'new-session',
      '-d',
      '-x',
      '100',
      '-y',
      '30',
      '-c',
      this.folder,
      shell,
    );
    onCleanup(() => this.close());
  }

  /** With the lines that have scrolled away. */
  get screen(): string {
    return this.run('capture-pane', '-p', '-J', '-S', '-').replace(/ +$/gm, '').trimEnd();
  }

  async enter(line: string) {
    await this.waitFor(/ready>$/);
    const before = this.screen;
    this.type(line);
    await until(() => this.screen !== before);
    this.press('Enter');
  }

  type(text: string) {
    this.run('send-keys', '-l', text);
  }

  press(...keys: string[]) {
    this.run('send-keys', ...keys);
  }

  resize(columns: number, rows: number) {
    this.run('resize-window', '-x', `${columns}`, '-y', `${rows}`);
  }

  waitFor(pattern: RegExp) {
    return until(
      () => pattern.test(this.screen),
      () => `${pattern} in:\n${this.screen.slice(-2000)}`,
    );
  }

  read(file: string): string {
    return readFileSync(join(this.folder, file), { encoding: 'utf8', flag: 'a+' });
  }

  /** As when the window is closed. */
  close() {
    spawnSync('tmux', ['-S', this.socket, 'kill-server']);
  }

  private run(...args: string[]): string {
    const PATH = `${dirname(process.execPath)}:${process.env.PATH}`;
    const env = { PATH, LANG: 'C.UTF-8', SHELL: '/bin/sh', HOME: this.folder, ...this.env };
    return execFileSync('tmux', ['-S', this.socket, ...args], { env, encoding: 'utf8', maxBuffer: 1e8 });
  }
}
