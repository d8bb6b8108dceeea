// Finds the buttons, the encoder and the LED, and finds them again when they come back.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Button, buttonWith, LED } from './board.ts';
import { EV_KEY, EV_REL, type InputEvent } from './evdev.ts';
import { Input } from './input.ts';
import { Led, type Light } from './led.ts';
import { inputProblem, ledProblem, notFound } from './problems.ts';

/** Node cannot wait on a character device without blocking a thread. The kernel keeps events meanwhile. */
const POLL_MS = { idle: 75, brisk: 15 };
/** After an event, so that the knob scrolls smoothly. */
const BRISK_FOR_MS = 2000;
const SEARCH_MS = 1000;
const INPUT_FOLDER = 'dev/input/by-path';
const INPUT_NAMES = {
  buttons: /^platform-.*button@[\da-f]+-event/,
  'rotary encoder': /^platform-.*rotary@[\da-f]+-event/,
};
const LED_FILE = `sys/class/leds/${LED.label}/brightness`;
const MODEL_FILE = 'proc/device-tree/model';
const [KEY_DOWN, REL_X] = [1, 0];

export interface HardwareOptions {
  /** These two take the place of what would be found. */
  inputs?: string[];
  led?: string;
  /** The folder that holds dev, sys and proc. */
  root?: string;
}

export interface HardwareEvents {
  onButton(button: Button): void;
  /** Positive is clockwise. */
  onTurn(steps: number): void;
  onProblem(message: string): void;
  onSolved(message: string): void;
}

export class Hardware {
  private readonly root: string;
  private readonly isPi: boolean;
  private readonly led: Led;
  private readonly inputs = new Map<string, Input>();
  private readonly searcher = setInterval(() => this.search(), SEARCH_MS);
  private poller: NodeJS.Timeout | undefined;
  private polled = 0;
  private briskUntil = 0;
  private problems: string[] = [];
  /** Whether the overlays have ever shown a device, so that missing ones are worth a word. */
  private everFound = false;
  private closed = false;

  constructor(
    private readonly options: HardwareOptions,
    private readonly events: HardwareEvents,
  ) {
    this.root = options.root ?? '/';
    const model = join(this.root, MODEL_FILE);
    this.isPi = existsSync(model) && readFileSync(model, 'utf8').includes('Raspberry Pi');
    this.led = new Led(options.led ?? join(this.root, LED_FILE), options.led !== undefined);
    this.search();
  }

  /** For the help page. */
  get report(): string[] {
    const lines = [
      ...this.problems,
      ...[...this.inputs.keys()].map((path) => `Reading ${path}`),
      ...(this.led.error ? [] : [`Lighting ${this.led.path}`]),
    ];
    return lines.length > 0
      ? lines
      : ['None found. On a Raspberry Pi, "peertail device setup" prints what they need.'];
  }

  light(light: Light): void {
    if (!this.closed) this.led.set(light);
  }

  /** Call between pieces of other work, which add to a button's wait. */
  glance(): void {
    if (this.poller && performance.now() - this.polled >= POLL_MS.brisk) this.poll();
  }

  close(): void {
    this.light('off');
    this.closed = true;
    clearInterval(this.searcher);
    for (const input of this.inputs.values()) this.drop(input);
  }

  private search(): void {
    for (const input of this.inputs.values()) if (!input.isCurrent) this.drop(input);
    const problems: string[] = [];
    for (const path of this.options.inputs ?? this.discover(problems)) {
      try {
        if (!this.inputs.has(path)) this.inputs.set(path, new Input(path));
        this.poller ??= setTimeout(() => this.poll());
      } catch (error) {
        problems.push(inputProblem(path, error));
      }
    }
    this.led.retry();
    const expectsLed = this.options.led !== undefined || this.isPi || existsSync(this.led.path);
    if (this.led.error && expectsLed) problems.push(ledProblem(this.led.path, this.led.error));

    for (const problem of this.problems) if (!problems.includes(problem)) this.events.onSolved(problem);
    for (const problem of problems) if (!this.problems.includes(problem)) this.events.onProblem(problem);
    this.problems = problems;
  }

  /** An ordinary computer has none of them, which is no problem. */
  private discover(problems: string[]): string[] {
    const folder = join(this.root, INPUT_FOLDER);
    const names = namesIn(folder);
    const kinds = Object.entries(INPUT_NAMES).map(([kind, pattern]) => ({
      kind,
      paths: names.filter((name) => pattern.test(name)).map((name) => join(folder, name)),
    }));
    const missing = kinds.filter(({ paths }) => paths.length === 0).map(({ kind }) => kind);
    this.everFound ||= missing.length < kinds.length;
    if (missing.length > 0 && (this.isPi || this.everFound)) problems.push(notFound(missing.join(' or ')));
    return kinds.flatMap(({ paths }) => paths);
  }

  private poll(): void {
    const events: InputEvent[] = [];
    for (const input of this.inputs.values()) {
      try {
        events.push(...input.poll());
      } catch {
        // The next search opens it again, or says why it cannot.
        this.drop(input);
      }
    }
    this.polled = performance.now();
    if (events.length > 0) this.briskUntil = this.polled + BRISK_FOR_MS;
    clearTimeout(this.poller);
    if (this.inputs.size > 0)
      this.poller = setTimeout(
        () => this.poll(),
        this.polled < this.briskUntil ? POLL_MS.brisk : POLL_MS.idle,
      );
    for (const { type, code, value } of events) {
      const button = type === EV_KEY && value === KEY_DOWN && buttonWith(code);
      if (button) this.events.onButton(button);
      else if (type === EV_REL && code === REL_X) this.events.onTurn(value);
    }
  }

  private drop(input: Input): void {
    input.close();
    this.inputs.delete(input.path);
    if (this.inputs.size > 0) return;
    clearTimeout(this.poller);
    this.poller = undefined;
  }
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}
