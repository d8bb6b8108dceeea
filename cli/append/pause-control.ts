// Decides who may release a paused program: the terminal, the readers, or, with neither, nobody.
import type { Pause, Pauses } from '../../appender/inputs/http/pauses.ts';
import type { Control } from '../../protocol/stream/record.ts';
import { complain, warn } from '../shared/say.ts';
import { Keyboard } from './keyboard.ts';

// An open tab needs a moment to find a new run, or to come back from a reload.
const READER_GRACE_MS = 10_000;
const CONTINUE_KEYS = /^\s*(?:c|$)/i;
// biome-ignore lint/suspicious/noControlCharactersInRegex: a terminal in raw mode gives Ctrl-C as a key
const STOP_KEYS = /^\s*[s\x03]/i;

export class PauseControl {
  private keyboard: Keyboard | undefined;
  private asked: Pause | undefined;
  private watched = true;
  private grace: NodeJS.Timeout | undefined;

  constructor(
    private readonly pauses: Pauses,
    private readonly allowControl: boolean,
  ) {
    pauses.onChange = () => this.review();
    this.countReaders(0);
  }

  countReaders(readers: number): void {
    if (readers > 0) {
      clearTimeout(this.grace);
      this.grace = undefined;
      this.watched = true;
      return;
    }
    this.grace ??= setTimeout(() => {
      this.watched = false;
      this.review();
    }, READER_GRACE_MS).unref();
  }

  control({ lock, action }: Control): void {
    this.pauses.release(lock, action === 'stop' ? 'stopped' : 'continued');
  }

  private review(): void {
    const [pause] = this.pauses.held;
    if (!pause) {
      this.keyboard?.close();
      this.keyboard = undefined;
      return;
    }
    this.keyboard ??= Keyboard.open((keys) => this.typed(keys));
    const paused = pause.place ? `Paused at ${pause.place}` : 'Paused';
    if (!this.keyboard && !(this.allowControl && this.watched)) {
      const why = this.allowControl ? 'no reader is connected' : '--allow-control is off';
      warn(`${paused}, and resumed: nobody could release it, as there is no terminal and ${why}.`);
      this.pauses.release(pause.lock, 'unattended');
    } else if (pause !== this.asked) {
      this.asked = pause;
      // Even with --quiet: the program would seem to hang.
      complain(
        this.keyboard
          ? `${paused}. Press Enter to continue, or s and Enter to stop.`
          : `${paused}. Continue or stop it from the dashboard.`,
      );
    }
  }

  private typed(keys: string): void {
    const action = STOP_KEYS.test(keys) ? 'stop' : CONTINUE_KEYS.test(keys) ? 'continue' : undefined;
    if (action && this.asked) this.control({ lock: this.asked.lock, action });
  }
}
