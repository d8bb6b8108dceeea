// Joins the lines of a stack trace or other block into one text, and lets all other lines through. Each writer
// behind a prefix has a block of its own, so that interleaved traces stay whole.

import { utf8Length } from '#lines-platform';
import { MAX_RECORD_BYTES } from '../protocol/stream/record.ts';
import { ESCAPE_SEQUENCE } from './escape-sequence.ts';
import { DOCKER_JSON_START, type Kind, splitPrefix } from './line-prefix.ts';
import { MAX_HOLD_MS, type Stage, type Text } from './line-sink.ts';
import { CERTAIN_MS, LONE_MS, STATES, type StateName, step } from './multiline.ts';
import { opening } from './opening.ts';

const MAX_MAYBE_LINES = 100;
const MAX_PREFIXES = 3;
const MAX_WRITERS = 64;
/** How many finished blocks may wait behind an unfinished one, to leave in the order in which they began. */
const MAX_WAITING = 1000;
const NUMBERED_TASK = /^\[\d+\]$/;
const ESCAPES = new RegExp(ESCAPE_SEQUENCE.source, 'g');

interface Reading {
  origin: string;
  body: string;
}

interface Line extends Text, Reading {
  number: number;
  partial: boolean;
  /** The line if its innermost prefix is none, but the program's own words. */
  whole: (Reading & { kind: Kind }) | undefined;
}

interface Block {
  /** Undefined once it has ended. */
  state: StateName | undefined;
  waitMs: number;
  first: Line;
  lines: Line[];
  maybe: Line[];
  bytes: number;
  /** Whether a second line has had the first one's prefix. */
  repeated: boolean;
}

export class Grouper implements Stage {
  /** By their first lines. */
  private readonly blocks: Block[] = [];
  private readonly open: Block[] = [];
  /** The block that took the last line. */
  private latest: Block | undefined;
  /** The doubtful prefixes that have had text after them. */
  private readonly writers = new Set<string>();
  private count = 0;

  constructor(private readonly onText: (text: Text) => void) {}

  get deadline(): number | undefined {
    return this.blocks.length > 0 ? Math.min(...this.blocks.map(deadlineOf)) : undefined;
  }

  add(text: string, time: number, cut: number): void {
    if (cut > 0 || isJsonLine(text)) this.addWhole(text, time, cut);
    else this.take(this.lineOf(text, time, cut));
    if (this.blocks.length === 0) return;
    if (this.open.length > MAX_WRITERS || this.blocks.length > MAX_WAITING) this.end(this.open[0]);
    this.sendEnded();
  }

  release(now: number): void {
    this.sendWhere((block) => deadlineOf(block) <= now);
  }

  /** Sends what is most likely complete. */
  releaseLoneLines(): void {
    this.sendWhere(({ waitMs }) => waitMs <= LONE_MS);
  }

  flush(): void {
    this.sendWhere(() => true);
  }

  /** For a line that is no part of any block. */
  private addWhole(text: string, time: number, cut: number): void {
    if (this.blocks.length > 0) {
      while (this.openFor('')) this.end(this.openFor(''));
      this.sendEnded();
    }
    if (this.blocks.length === 0) this.onText({ text, time, cut });
    else this.begin(this.lineOf(text, time, cut), undefined);
  }

  private lineOf(text: string, time: number, cut: number): Line {
    let body = text.includes('\x1b') ? text.replace(ESCAPES, '') : text;
    if (body.includes('\xa0')) body = body.replaceAll('\xa0', ' ');
    const line: Line = {
      text,
      time,
      cut,
      number: this.count++,
      origin: '',
      body,
      partial: false,
      whole: undefined,
    };
    for (let layer = 0; layer < MAX_PREFIXES && !line.partial; layer++) {
      const inner = splitPrefix(line.body);
      if (!inner) break;
      line.whole =
        inner.kind === 'certain'
          ? undefined
          : { kind: inner.kind, origin: line.origin, body: line.body.trimEnd() };
      line.origin += inner.origin;
      line.body = inner.body;
      line.partial = inner.partial;
    }
    line.body = line.body.trimEnd();
    return line;
  }

  private take(line: Line): void {
    if (line.whole && !this.openFor(line.origin) && this.continues(line, line.whole)) return;
    if (this.continues(line, line)) return;
    // `[api] ERROR failed` may be a logger's own header, which the trace under it then lacks.
    const { latest } = this;
    const lacksPrefix = latest && !latest.repeated && latest.first.whole?.origin === line.origin;
    if (lacksPrefix && extend(latest, line, line.body)) return;
    if (line.body === '' && this.isBlank(line)) return;
    if (line.whole?.kind === 'doubtful' && line.body !== '') this.noteWriter(line.origin);
    this.begin(line, opening(line.body));
  }

  /** `notes.txt:` with nothing after it is a heading, unless it has been seen as a prefix. */
  private isBlank({ whole, origin, partial }: Line): boolean {
    return whole ? this.writers.has(origin) || NUMBERED_TASK.test(whole.body) : !partial;
  }

  private noteWriter(origin: string): void {
    if (this.writers.size > MAX_WAITING) this.writers.clear();
    this.writers.add(origin);
  }

  /** Ends the writer's block if the line does not go on with it. */
  private continues(line: Line, { origin, body }: Reading): boolean {
    for (let block = this.openFor(origin); block; block = this.openFor(origin)) {
      if (extend(block, line, body)) {
        block.repeated = true;
        this.latest = block;
        return true;
      }
      this.end(block);
    }
    return false;
  }

  private openFor(origin: string): Block | undefined {
    for (const block of this.open) if (block.first.origin === origin) return block;
    return undefined;
  }

  private begin(line: Line, state: StateName | undefined): void {
    const waitMs = line.partial ? CERTAIN_MS : (state && STATES[state].waitMs) || LONE_MS;
    const block: Block = { state, waitMs, first: line, lines: [line], maybe: [], bytes: 0, repeated: false };
    let at = this.blocks.length;
    while (at > 0 && (this.blocks[at - 1] as Block).first.number > line.number) at--;
    if (at === this.blocks.length) this.blocks.push(block);
    else this.blocks.splice(at, 0, block);
    if (state) this.open.push(block);
    this.latest = block;
  }

  private end(block: Block | undefined): void {
    if (!block) return;
    if (block === this.open.at(-1)) this.open.pop();
    else this.open.splice(this.open.indexOf(block), 1);
    block.state = undefined;
    block.waitMs = LONE_MS;
    for (const line of block.maybe) this.take(line);
  }

  private sendEnded(): void {
    while (this.blocks.length > 0 && !this.blocks[0]?.state) this.send(this.blocks.shift() as Block);
  }

  private sendWhere(isDue: (block: Block) => boolean): void {
    for (let block = this.open.find(isDue); block; block = this.open.find(isDue)) this.end(block);
    for (const block of this.blocks.splice(0)) {
      if (block.state) this.blocks.push(block);
      else this.send(block);
    }
  }

  private send({ first, lines }: Block): void {
    const text = lines.length === 1 ? first.text : lines.map((line) => line.text).join('\n');
    this.onText({ text, time: first.time, cut: first.cut });
  }
}

function extend(block: Block, line: Line, body: string): boolean {
  const { state, lines, maybe } = block;
  if (!state) return false;
  const next = (lines.at(-1) as Line).partial && maybe.length === 0 ? state : step(state, body);
  if (!next) return false;
  const waitMs = next === 'maybe' ? undefined : STATES[next].waitMs;
  if (waitMs === undefined && maybe.length >= MAX_MAYBE_LINES) return false;
  block.bytes ||= utf8Length(block.first.text);
  block.bytes += 1 + utf8Length(line.text);
  if (block.bytes > MAX_RECORD_BYTES) return false;
  if (next !== 'maybe') block.state = next;
  if (waitMs === undefined) maybe.push(line);
  else {
    lines.push(...maybe.splice(0), line);
    block.waitMs = line.partial ? CERTAIN_MS : waitMs;
  }
  return true;
}

function deadlineOf({ first, lines, waitMs }: Block): number {
  return Math.min((lines.at(-1) as Line).time + waitMs, first.time + MAX_HOLD_MS);
}

function isJsonLine(text: string): boolean {
  if (text[0] !== '{' || text[1] !== '"' || text[text.length - 1] !== '}') return false;
  return text[3] !== 'o' || !text.startsWith(DOCKER_JSON_START);
}
