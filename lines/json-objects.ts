// Gives each log object a line of its own, where several stand in an array or with no line end between them.
import { MAX_RECORD_BYTES } from '../protocol/stream/record.ts';
import { splitPrefix } from './line-prefix.ts';
import { type LineSink, MAX_HOLD_MS, type Stage, type Text } from './line-sink.ts';
import { CERTAIN_MS } from './multiline.ts';

const ARRAY_START = /^ ?\[\s*(?:,\s*)?(?:\{\s*(?:"|$)|$)/;
const STRUCTURE = /"[^"\\]*(?:\\.[^"\\]*)*"?|[{}]/g;
const BETWEEN = /[\s,]*/y;
/** An object that has two of these is a log's. An array of other objects is one value, and stays whole. */
const LOG_KEYS = [
  /^(?:@?(?:log[._]?)?level(?:_?name)?|lvl|@l|severity(?:_?text)?|priority)$/i,
  /^(?:@?time(?:_?stamp)?|ts|@?t|date_?time|asctime|time_?unix_?nano|__realtime_timestamp)$/i,
  /^(?:@?message|msg|@mt?|event|log|(?:text|json|proto)payload|short_message|messagetemplate)$/i,
];

interface Scan {
  /** The objects that ended in the line, each on one line. */
  objects: string[];
  /** Where the last of them ended. */
  end: number;
  /** Where something that is no object stands between them, else the line's length. */
  stop: number;
}

/** Finds the objects in a sequence of lines by their braces. */
class ObjectScanner {
  private depth = 0;
  private begun = '';

  get isInObject(): boolean {
    return this.depth > 0;
  }

  scan(line: string, from: number): Scan {
    const scan: Scan = { objects: [], end: 0, stop: line.length };
    for (let at = from; at < line.length; ) {
      if (this.depth === 0) {
        BETWEEN.lastIndex = at;
        at += BETWEEN.exec(line)?.[0].length ?? 0;
        if (line[at] !== '{') return { ...scan, stop: at };
      }
      const end = this.objectEnd(line, at);
      this.begun += line.slice(at, end).trim();
      at = end;
      if (this.depth > 0) break;
      scan.objects.push(this.begun);
      scan.end = end;
      this.begun = '';
    }
    return scan;
  }

  private objectEnd(line: string, from: number): number {
    STRUCTURE.lastIndex = from;
    for (let token = STRUCTURE.exec(line); token; token = STRUCTURE.exec(line)) {
      if (token[0] === '{') this.depth++;
      else if (token[0] === '}' && --this.depth === 0) return STRUCTURE.lastIndex;
    }
    return line.length;
  }
}

interface OpenArray {
  scanner: ObjectScanner;
  /** What has come since its last whole object. It goes on as text if no object comes of it. */
  held: Text[];
  length: number;
  isLog: boolean;
}

export class JsonObjects implements Stage {
  private array: OpenArray | undefined;

  constructor(private readonly next: LineSink) {}

  get deadline(): number | undefined {
    const [first, last] = [this.array?.held[0], this.array?.held.at(-1)];
    return first && last && Math.min(last.time + CERTAIN_MS, first.time + MAX_HOLD_MS);
  }

  add(text: string, time: number, cut: number): void {
    if (this.array) this.goOn(this.array, { text, time, cut }, 0);
    else if (text[text[0] === ' ' ? 1 : 0] === '[' && ARRAY_START.test(text)) {
      this.array = { scanner: new ObjectScanner(), held: [], length: 0, isLog: false };
      this.goOn(this.array, { text, time, cut }, text.indexOf('[') + 1);
    } else if (cut > 0 || !mayBeGlued(text)) this.next.add(text, time, cut);
    else for (const line of unglued(text)) this.next.add(line, time, 0);
  }

  release(now: number): void {
    if (now >= (this.deadline ?? Number.POSITIVE_INFINITY)) this.flush();
  }

  flush(): void {
    const held = this.array?.held ?? [];
    this.array = undefined;
    for (const { text, time, cut } of held) this.next.add(text, time, cut);
  }

  private goOn(array: OpenArray, line: Text, from: number): void {
    const { text, time, cut } = line;
    const { objects, end, stop } = array.scanner.scan(text, from);
    const [first] = objects;
    if (first) array.isLog ||= isLogObject(first);
    array.length += text.length;
    // A character takes at most three bytes for each of its units.
    const fits = array.held.length === 0 || 3 * array.length <= MAX_RECORD_BYTES;
    if (!fits || (first && !(array.isLog && objects.every(parsed)))) {
      array.held.push(line);
      this.flush();
      return;
    }
    for (const object of objects) this.next.add(object, array.held[0]?.time ?? time, 0);
    if (first) Object.assign(array, { held: [], length: text.length - end });
    const ended = array.isLog && /^\][\s,]*$/.test(text.slice(stop));
    const isSpent = array.isLog && !array.scanner.isInObject && (ended || stop === text.length);
    if (!isSpent || cut > 0) array.held.push({ text: text.slice(end), time, cut });
    if (stop < text.length || cut > 0) this.flush();
  }
}

/** Where the last whole object ends in the start of a one-line array of log objects, else 0. */
export function lastObjectEnd(start: string): number {
  if (!ARRAY_START.test(start)) return 0;
  const { objects, end } = new ObjectScanner().scan(start, start.indexOf('[') + 1);
  return objects[0] && isLogObject(objects[0]) ? end : 0;
}

/** Runs on every line, so it looks only at what follows a closing brace. */
function mayBeGlued(text: string): boolean {
  if (text.charCodeAt(text.length - 1) !== 0x7d) return false;
  for (let at = text.indexOf('}'); at < text.length - 3; at = text.indexOf('}', at + 1)) {
    const after = text.charCodeAt(at + 1);
    if (after === 0x7b || after === 0x20 || (after === 0x2c && text.charCodeAt(at + 2) !== 0x22)) return true;
  }
  return false;
}

function unglued(text: string): string[] {
  const body = splitPrefix(text)?.body ?? text;
  if (!body.startsWith('{') || !text.endsWith(body)) return [text];
  const { objects, end } = new ObjectScanner().scan(body, 0);
  if (objects.length < 2 || end < body.length || !objects.every(parsed)) return [text];
  const prefix = text.slice(0, -body.length);
  return objects.map((object) => prefix + object);
}

function parsed(object: string): object | undefined {
  try {
    return JSON.parse(object);
  } catch {
    return undefined;
  }
}

function isLogObject(object: string): boolean {
  const keys = Object.keys(parsed(object) ?? {});
  const has = LOG_KEYS.map((pattern) => keys.some((key) => pattern.test(key)));
  return has.filter(Boolean).length >= 2;
}
