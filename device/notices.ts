// Messages above the status line, which go away by themselves.

const SHOWN_MS = 30_000;
const MAX_NOTICES = 3;

export class Notices {
  private readonly timers = new Map<string, NodeJS.Timeout>();

  constructor(private readonly onChange: () => void) {}

  get current(): string[] {
    return [...this.timers.keys()];
  }

  show(message: string): void {
    if (this.timers.has(message)) return;
    this.timers.set(
      message,
      setTimeout(() => this.withdraw(message), SHOWN_MS),
    );
    for (const old of this.current.slice(0, -MAX_NOTICES)) this.withdraw(old);
    this.onChange();
  }

  withdraw(message: string): void {
    clearTimeout(this.timers.get(message));
    if (this.timers.delete(message)) this.onChange();
  }

  dismiss(): void {
    for (const message of this.current) this.withdraw(message);
  }
}
