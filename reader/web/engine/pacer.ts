// Runs a repeated job at once when idle, and no more often than it can afford under load.

export class Pacer {
  private wanted = false;
  private busy = false;

  /** `rest` gives the pause after a run, from the milliseconds that it took. */
  constructor(
    private readonly job: () => void | Promise<void>,
    private readonly rest: (took: number) => number,
  ) {}

  request(): void {
    this.wanted = true;
    if (!this.busy) void this.run();
  }

  private async run(): Promise<void> {
    this.busy = true;
    try {
      while (this.wanted) {
        this.wanted = false;
        const started = performance.now();
        await this.job();
        const pause = this.rest(performance.now() - started);
        if (pause > 0) await new Promise((resolve) => setTimeout(resolve, pause));
      }
    } finally {
      this.busy = false;
    }
  }
}
