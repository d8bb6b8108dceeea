// The core of a `Ray`: sends payloads under one uuid, with their origin, and has the calls that change the entry.
import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { messageOf } from '../../../protocol/errors.ts';
import type { RayOrigin, RayPayload } from '../../../protocol/stream/ray.ts';
import type { Client } from './client.ts';
import { textPayload } from './payloads.ts';
import { type Boundary, type Frame, framesAbove } from './stack.ts';

const EXPAND_ALL = 999;

export class Chain {
  uuid: string = randomUUID();
  protected muted = false;
  /** The outermost call of ours that is running. Its caller is the origin. */
  private entered: Boundary | undefined;

  constructor(protected readonly client: Client) {}

  /** Has each method of the classes note that the program called it. Files would not tell, in a bundle. */
  static markEntrances(...classes: { prototype: object }[]): void {
    for (const { prototype } of classes) {
      for (const [name, { value: method }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
        if (name === 'constructor' || name === 'enter') continue;
        const entrance = function (this: Chain, ...args: unknown[]): unknown {
          return this.enter(entrance, () => method.apply(this, args));
        };
        Object.defineProperty(prototype, name, { value: entrance });
      }
    }
  }

  /** Runs `calls` as if the caller of `boundary` had made them. */
  enter<Result>(boundary: Boundary, calls: () => Result): Result {
    if (this.entered) return calls();
    this.entered = boundary;
    try {
      return calls();
    } finally {
      this.entered = undefined;
    }
  }

  /** Sends payloads as they are. */
  sendRequest(payloads: RayPayload | RayPayload[], meta: object = {}): this {
    return this.emit(() => payloads, meta);
  }

  color(color: string): this {
    return this.signal('color', { color });
  }
  green(): this {
    return this.color('green');
  }
  orange(): this {
    return this.color('orange');
  }
  red(): this {
    return this.color('red');
  }
  purple(): this {
    return this.color('purple');
  }
  blue(): this {
    return this.color('blue');
  }
  gray(): this {
    return this.color('gray');
  }

  label(label: string): this {
    return this.signal('label', { label });
  }

  size(size: 'sm' | 'lg'): this {
    return this.signal('size', { size });
  }
  small(): this {
    return this.size('sm');
  }
  large(): this {
    return this.size('lg');
  }

  /** Collapses the entry. */
  hide(): this {
    return this.signal('hide');
  }

  remove(): this {
    return this.signal('remove');
  }

  /** Opens a dumped value to a depth, or along dotted paths. */
  expand(...what: (number | string)[]): this {
    const keys = what.filter((one) => typeof one === 'string');
    const level = what.find((one) => typeof one === 'number') ?? (keys.length > 0 ? null : 1);
    return this.signal('expand', { keys, level });
  }
  expandAll(): this {
    return this.expand(EXPAND_ALL);
  }

  /** Unless the condition holds, the calls that follow send nothing. */
  if(condition: unknown): this {
    this.muted ||= !condition;
    return this;
  }

  /** After this line has run `times` times, the calls that follow send nothing. */
  limit(times: number): this {
    return this.if(this.client.pass(this.place()) <= times);
  }

  /** Names the project in this dump and all later ones. */
  project(name: string): this {
    this.client.project = name;
    return this;
  }

  /** Resolves when what was sent so far has arrived, or cannot. */
  flush(): Promise<void> {
    return this.client.transport.flush();
  }

  protected signal(type: string, content: object = {}): this {
    return this.emit(() => ({ type, content }));
  }

  /** What `build` throws becomes the dump, since the program must not see it. */
  protected emit(build: () => RayPayload | RayPayload[], meta: object = {}): this {
    if (this.muted || !this.client.transport.open) return this;
    try {
      this.post([build()].flat(), meta);
    } catch (error) {
      try {
        this.post([textPayload(`Could not dump this: ${messageOf(error)}`, 'Error')], {});
      } catch {
        // What was thrown cannot be shown either.
      }
    }
    return this;
  }

  /** The program's frames, innermost first. */
  protected frames(limit: number): Frame[] {
    return framesAbove(this.entered ?? this.frames, limit);
  }

  protected place(): string {
    const { file, line_number } = this.origin();
    return `${file}:${line_number}`;
  }

  protected origin(): RayOrigin {
    const [frame] = this.frames(1);
    return { file: frame?.file_name, line_number: frame?.line_number, hostname: hostname() };
  }

  private post(payloads: RayPayload[], meta: object): void {
    const origin = this.origin();
    this.client.transport.send({
      uuid: this.uuid,
      payloads: payloads.map((payload) => ({ origin, ...payload })),
      meta: { project_name: this.client.project, ...meta },
    });
  }
}
