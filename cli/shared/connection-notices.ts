// Tells the user when the signal server is lost, refuses, or is back, without repeating itself.
import type { SignalState } from '../../protocol/peer/state.ts';
import { say, warn } from './say.ts';

// A restart or a takeover is over by then, and not worth a word.
const PATIENCE_MS = 2000;

export class ConnectionNotices {
  private wasOnline = false;
  private warned = false;
  private timer: NodeJS.Timeout | undefined;

  /** `meanwhile` says what happens while the server is away. */
  constructor(private readonly meanwhile: string) {}

  update(signal: SignalState): void {
    if (signal.state === 'online') {
      clearTimeout(this.timer);
      this.timer = undefined;
      if (this.warned) say('Connected to the signal server.');
      this.warned = false;
      this.wasOnline = true;
    } else if (signal.state === 'refused') {
      warn(signal.reason);
    } else if (signal.state === 'offline' && !this.timer) {
      const tell = (): void => {
        this.warned = true;
        warn(`${signal.reason} ${this.meanwhile}`);
      };
      this.timer = setTimeout(tell, this.wasOnline ? PATIENCE_MS : 0).unref();
    }
  }
}
