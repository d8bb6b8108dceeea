// What `ray()` returns: the calls that send content. Content sent again replaces the entry.
import { randomUUID } from 'node:crypto';
import { Chain } from './chain.ts';
import { measurePayload } from './client.ts';
import * as payloads from './payloads.ts';

const TRACE_FRAMES = 50;

export class Ray extends Chain {
  send(...values: unknown[]): this {
    return values.length > 0 ? this.emit(() => values.map(payloads.valuePayload)) : this;
  }

  /** Sends the value, and returns it. */
  pass<Value>(value: Value): Value {
    this.send(value);
    return value;
  }

  /** Sends only the first time that this line runs. */
  once(...values: unknown[]): this {
    return this.limit(1).send(...values);
  }

  sendCustom(html: string, label = ''): this {
    return this.emit(() => payloads.custom(html, label));
  }

  html(html: string): this {
    return this.sendCustom(html, 'HTML');
  }

  text(text: string): this {
    return this.emit(() => payloads.textPayload(text, 'Text'));
  }

  xml(xml: string): this {
    return this.emit(() => payloads.textPayload(xml, 'XML'));
  }

  /** Takes JSON text, or values to write as JSON. */
  json(...documents: unknown[]): this {
    return this.emit(() => documents.map(payloads.jsonPayload));
  }

  /** As `json`, but a string is a value too. */
  toJson(...values: unknown[]): this {
    return this.json(...values.map((value) => (typeof value === 'string' ? JSON.stringify(value) : value)));
  }

  /** Takes an object, an array or a Map. */
  table(rows: object, label = 'Table'): this {
    return this.emit(() => payloads.tablePayload(rows, label));
  }

  /** Takes a URL, a file's path or the bytes of an image. */
  image(source: string | Uint8Array): this {
    return this.emit(() => payloads.imagePayload(source));
  }

  file(path: string): this {
    return this.emit(() => payloads.filePayload(path));
  }

  link(url: string, text?: string): this {
    return this.emit(() => payloads.linkPayload(url, text));
  }

  date(date: Date | null = new Date()): this {
    return this.emit(() => payloads.datePayload(date));
  }

  event(name: string, data?: unknown): this {
    return this.emit(() => payloads.eventPayload(name, data));
  }

  className(value: object): this {
    return this.emit(() => payloads.valuePayload(value.constructor?.name ?? 'Object'));
  }

  /** Shows the source around each frame, except in public. */
  exception(error: unknown, meta: object = {}): this {
    return this.emit(() => payloads.exceptionPayload(error, meta, !this.client.transport.isPublic)).red();
  }
  error(error: unknown): this {
    return this.exception(error);
  }

  trace(): this {
    return this.emit(() => ({ type: 'trace', content: { frames: this.frames(TRACE_FRAMES) } }));
  }

  /** Who called the function that this is in. */
  caller(): this {
    return this.emit(() => ({ type: 'caller', content: { frame: this.frames(2).at(-1) } }));
  }

  /** Starts or reads a named timer, or times a function. The function runs whether or not anything listens. */
  measure(what: string | (() => unknown) = 'default'): this {
    if (typeof what !== 'function') {
      const lap = this.client.lap(what);
      return this.emit(() => lap);
    }
    const started = performance.now();
    const result = what();
    const origin = this.origin();
    const report = (): this =>
      this.emit(() => ({ ...measurePayload(what.name || 'closure', performance.now() - started), origin }));
    if (!(result instanceof Promise)) return report();
    result.then(report, (error: unknown) => {
      report();
      new Ray(this.client).exception(error);
    });
    return this;
  }

  /** Forgets a timer, or all of them. */
  stopTime(name?: string): this {
    if (name === undefined) this.client.timers.clear();
    else this.client.timers.delete(name);
    return this;
  }

  /** Counts the runs of this line, or of all lines that give this name. */
  count(name?: string): this {
    const { uuid, times } = this.client.count(name ?? this.place());
    this.uuid = uuid;
    const counted = `${times} ${times === 1 ? 'time' : 'times'}`;
    return this.emit(() => payloads.textPayload(`Called ${name ? `'${name}' ` : ''}${counted}.`, 'Count'));
  }

  counterValue(name: string): number {
    return this.client.counters.get(name)?.times ?? 0;
  }

  clearCounters(): this {
    this.client.counters.clear();
    return this;
  }

  /** Resolves when someone continues, and at once if nothing listens. Rejects if someone chooses to stop. */
  async pause(): Promise<this> {
    if (this.muted) return this;
    const name = randomUUID();
    this.signal('create_lock', { name });
    if (await this.client.transport.awaitRelease(name)) throw new Error('Stopped at ray().pause().');
    return this;
  }

  notify(text: string): this {
    return this.signal('notify', { value: text });
  }

  separator(): this {
    return this.signal('separator');
  }

  newScreen(name = ''): this {
    return this.signal('new_screen', { name });
  }

  clearScreen(): this {
    return this.newScreen();
  }

  screenColor(color: string): this {
    return this.signal('screen_color', { color });
  }

  clearAll(): this {
    return this.signal('clear_all');
  }

  showApp(): this {
    return this.signal('show_app');
  }

  hideApp(): this {
    return this.signal('hide_app');
  }

  confetti(): this {
    return this.signal('confetti');
  }

  ban(): this {
    return this.send('🕶');
  }

  charles(): this {
    return this.send('🎶 🎹 🎷 🕺');
  }
}

Chain.markEntrances(Chain, Ray);
