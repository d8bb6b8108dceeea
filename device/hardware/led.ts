// The LED of the play button, through its brightness file.
import { closeSync, constants, openSync, writeSync } from 'node:fs';

export type Light = 'on' | 'off' | 'blinking';

const BLINK_MS = 500;

export class Led {
  /** Why the last write failed. */
  error: unknown;
  private light: Light = 'off';
  private lit = false;
  private written = false;
  private blinker: NodeJS.Timeout | undefined;

  /** `create` suits a plain file that stands in for the LED. */
  constructor(
    readonly path: string,
    private readonly create: boolean,
  ) {}

  set(light: Light): void {
    if (light === this.light) return;
    this.light = light;
    clearInterval(this.blinker);
    if (light === 'blinking') this.blinker = setInterval(() => this.write(!this.lit), BLINK_MS);
    this.write(light === 'blinking' ? !this.lit : light === 'on');
  }

  /** Writes again, unless the last write is known to have worked. */
  retry(): void {
    if (!this.written) this.write(this.lit);
  }

  private write(lit: boolean): void {
    const { O_WRONLY, O_NONBLOCK, O_CREAT, O_TRUNC } = constants;
    // Emptied only at first, so that whoever watches a plain file always finds a value.
    const flags = O_WRONLY | O_NONBLOCK | (this.create ? O_CREAT : 0) | (this.written ? 0 : O_TRUNC);
    let descriptor: number | undefined;
    this.lit = lit;
    try {
      descriptor = openSync(this.path, flags);
      writeSync(descriptor, lit ? '1\n' : '0\n');
      this.error = undefined;
    } catch (error) {
      this.error = error;
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
      this.written = this.error === undefined;
    }
  }
}
