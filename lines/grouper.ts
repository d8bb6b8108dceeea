// Joins the lines of a stack trace or other block into one text, and lets all other lines through.

import { utf8Length } from '#lines-platform';
import { MAX_RECORD_BYTES } from '../protocol/stream/record.ts';
import { DOCKER_JSON_START, splitPrefix, type Unprefixed } from './line-prefix.ts';
import { isLone, opening, STATES, type StateName, type Step, step } from './multiline.ts';

const MAX_MAYBE_LINES = 40;
/** A block that keeps growing is sent in parts, so that its readers are not kept waiting. */
const MAX_HOLD_MS = 5000;
// biome-ignore lint/suspicious/noControlCharactersInRegex: colours must not hide a line's shape
const COLOUR = /\x1b\[[\d;]*m/g;

/** A lone return mostly redraws a line, but one before the start of a log entry shows that returns end the lines. */
const RETURN_AS_LINE_END = /\r(?=\{"|\[?\d{4}-\d\d-\d\d[ T]\d|(?:time|ts|level)=)/;

export interface Text {
  text: string;
  /** When its first line came. */
  time: number;
  cut: number;
}

interface Line extends Text, Pick<Unprefixed, 'body' | 'partial'> {
  /** The container that wrote it. The lines of a block share one. */
  origin: string;
}

interface Block {
  state: StateName;
  lines: Line[];
  maybe: Line[];
  bytes: number;
}

export class Grouper {
  private readonly onText: (text: Text) => void;
  private block: Block | undefined;

  constructor(onText: (text: Text) => void) {
    this.onText = onText;
  }

  /** When to stop waiting for more of what is held, if anything is. */
  get deadline(): number | undefined {
    if (!this.block) return undefined;
    const { state, lines } = this.block;
    const [first, last] = [lines[0], lines.at(-1)] as [Line, Line];
    return Math.min(last.time + STATES[last.partial ? 'brackets' : state].waitMs, first.time + MAX_HOLD_MS);
  }

  /** Whether what is held is most likely complete. */
  get holdsLoneLine(): boolean {
    return this.block !== undefined && isLone(this.block.state);
  }

  add(text: string, time: number, cut: number): void {
    const lines = text.includes('\r') && RETURN_AS_LINE_END.test(text) ? text.split('\r') : [text];
    for (const [index, line] of lines.entries())
      this.addLine(line, time, index === lines.length - 1 ? cut : 0);
  }

  flush(): void {
    while (this.block) this.close(this.block);
  }

  private addLine(text: string, time: number, cut: number): void {
    if (cut > 0 || isJsonLine(text)) {
      this.flush();
      this.onText({ text, time, cut });
      return;
    }
    const plain = text.includes('\x1b') ? text.replace(COLOUR, '') : text;
    const unprefixed = splitPrefix(plain);
    const origin = unprefixed ? `${unprefixed.pod}/${unprefixed.container}/${unprefixed.stream}` : '';
    this.take({
      text,
      time,
      cut,
      origin,
      body: (unprefixed?.body ?? plain).trimEnd(),
      partial: unprefixed?.partial ?? false,
    });
  }

  private take(line: Line): void {
    while (this.block) {
      if (this.extend(this.block, line)) return;
      this.close(this.block);
    }
    if (line.text.trim() === '') return;
    this.block = { state: opening(line.body), lines: [line], maybe: [], bytes: 0 };
  }

  private extend(block: Block, line: Line): boolean {
    const next = nextStep(block, line);
    if (!next) return false;
    block.bytes ||= utf8Length((block.lines[0] as Line).text);
    block.bytes += 1 + utf8Length(line.text);
    if (block.bytes > MAX_RECORD_BYTES) return false;
    if (next === 'maybe') block.maybe.push(line);
    else {
      block.lines.push(...block.maybe.splice(0), line);
      block.state = next;
    }
    return true;
  }

  private close({ lines, maybe }: Block): void {
    this.block = undefined;
    const first = lines[0] as Line;
    const text = lines.length === 1 ? first.text : lines.map((line) => line.text).join('\n');
    this.onText({ text, time: first.time, cut: 0 });
    for (const line of maybe) this.take(line);
  }
}

function nextStep({ state, lines, maybe }: Block, line: Line): Step | undefined {
  const last = lines.at(-1) as Line;
  if (line.origin !== last.origin) return undefined;
  if (last.partial && maybe.length === 0) return state;
  const next = step(state, line.body);
  return next === 'maybe' && maybe.length >= MAX_MAYBE_LINES ? undefined : next;
}

function isJsonLine(text: string): boolean {
  return text.startsWith('{"') && text.endsWith('}') && !text.startsWith(DOCKER_JSON_START);
}
