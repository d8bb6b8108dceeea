// Decides when to draw: at once for the user, at a calm rate for entries, and never for nothing.

const FRAME_MS = 50;
/** On a slow console, the rest after a frame is this many times what the frame took. */
const REST_FACTOR = 3;
const MAX_REST_MS = 500;

export class Frames {
  private timer: NodeJS.Timeout | undefined;
  private immediate: NodeJS.Immediate | undefined;
  private notBefore = 0;

  constructor(private readonly draw: () => void) {}

  soon(): void {
    if (!this.immediate)
      this.timer ??= setTimeout(() => this.run(), Math.max(0, this.notBefore - performance.now()));
  }

  /** After the input that has already come. */
  now(): void {
    this.immediate ??= setImmediate(() => this.run());
  }

  private run(): void {
    clearTimeout(this.timer);
    clearImmediate(this.immediate);
    this.timer = undefined;
    this.immediate = undefined;
    const started = performance.now();
    this.notBefore = started + FRAME_MS;
    this.draw();
    const ended = performance.now();
    this.notBefore = Math.max(this.notBefore, ended + Math.min(MAX_REST_MS, REST_FACTOR * (ended - started)));
  }
}
