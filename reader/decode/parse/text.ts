// Peels a line from the outside in: container, layout or header, then JSON, logfmt or words.
import { DOCKER_JSON_START, splitPrefix } from '../../../lines/line-prefix.ts';
import { lastDrawn, stripEscapes } from './escapes.ts';
import { flatten } from './flatten.ts';
import { readHeader } from './header.ts';
import { type JsonObject, parseObject } from './json.ts';
import { readLayout } from './layouts.ts';
import { namedLevel } from './level.ts';
import { parseLogfmt, trailingPairs } from './logfmt.ts';
import type { Parsed } from './parsed.ts';
import { hasStack, startsAsException, withHeadline } from './stack.ts';
import { isLogObject, readStructured } from './structured.ts';
import { timeOf } from './time.ts';

/** How many wrappers may lie around a line. */
const MAX_LAYERS = 4;
/** How many braces in a message are tried as the start of its JSON context. */
const MAX_CONTEXT_TRIES = 3;
const LOOKS_LOGGED = /^(?:[{[]|\d{4}[-/]\d\d[-/]\d\d[T ]\d|[A-Z]{4,}\b|\w+=)/;

/** Moves what `text` states into `parsed`, and gives its message, which may still hold escape sequences. */
export function readText(text: string, parsed: Parsed, layers = 0): string {
  if (layers > MAX_LAYERS) return text;
  const object = text.startsWith(DOCKER_JSON_START) ? undefined : parseObject(text);
  if (object) return readObject(object, parsed, layers) ?? text;
  const plain = stripEscapes(lastDrawn(text));
  const unprefixed = readPrefix(plain, parsed);
  if (unprefixed !== undefined) return readText(unprefixed, parsed, layers + 1);
  const matched = readLayout(plain, parsed);
  if (matched?.relays) return readText(matched.rest, parsed, layers + 1);
  const body = matched?.rest ?? (startsAsException(plain) ? plain : readHeader(plain, parsed));
  // A line that is all header keeps it as its message.
  return readBody(body, parsed, layers) || plain;
}

function readObject(object: JsonObject, parsed: Parsed, layers: number): string | undefined {
  // Log shippers and journald hand on a program's line in a field.
  const shipped = 'MESSAGE' in object ? 'MESSAGE' : 'log';
  const line = object[shipped];
  if (typeof line !== 'string' || 'msg' in object || 'message' in object)
    return readStructured(object, parsed);
  const { [shipped]: _, ...wrapper } = object;
  readStructured(wrapper, parsed);
  return readText(line.trimEnd(), parsed, layers + 1);
}

function readPrefix(text: string, parsed: Parsed): string | undefined {
  const end = text.indexOf('\n');
  const first = splitPrefix(end < 0 ? text : text.slice(0, end));
  if (!first || namedLevel(first.container)) return undefined;
  if (first.doubtful && end < 0 && !LOOKS_LOGGED.test(first.body)) return undefined;
  if (first.pod) parsed.fields.pod = first.pod;
  if (first.container) parsed.fields.container = first.container;
  parsed.time = timeOf(first.time, parsed) ?? parsed.time;
  parsed.stream = first.stream ?? parsed.stream;
  if (end < 0) return first.body;
  const bodies = text.split('\n').map((line) => {
    const { body = line, partial = false } = splitPrefix(line) ?? {};
    return partial ? body : `${body}\n`;
  });
  return bodies.join('').replace(/\n$/, '');
}

function readBody(body: string, parsed: Parsed, layers: number): string {
  const trimmed = body.trim();
  const object = parseObject(trimmed) ?? parseLogfmt(trimmed);
  if (object) return readObject(object, parsed, layers) ?? body;
  if (startsAsException(body) || hasStack(body)) {
    parsed.level ??= 'error';
    return withHeadline(body);
  }
  return readContext(body, parsed) ?? body;
}

/** Reads the JSON or the pairs with which a message ends. Gives the message where that changes it. */
function readContext(body: string, parsed: Parsed): string | undefined {
  const inLogLine = parsed.level !== undefined;
  // Monolog writes a context and extras, each as [] when empty.
  const text = inLogLine ? body.trimEnd().replace(/(?: \[\]){1,2}$/, '') : body.trimEnd();
  const context = trailingObject(text);
  if (!context) {
    const pairs = inLogLine ? trailingPairs(text) : undefined;
    if (pairs) flatten(pairs, parsed.fields);
    return inLogLine && 'channel' in parsed.fields ? text : undefined;
  }
  const { before, object } = context;
  // A prefix that no rule knows, such as a task runner's or stern's.
  if (!inLogLine && isLogObject(object, parsed)) {
    parsed.fields.prefix = before;
    return readStructured(object, parsed);
  }
  flatten(object, parsed.fields);
  return inLogLine ? before.replace(/ \[\]$/, '') : undefined;
}

function trailingObject(text: string): { before: string; object: JsonObject } | undefined {
  if (!text.endsWith('}')) return undefined;
  let start = 0;
  for (let tries = 0; tries < MAX_CONTEXT_TRIES; tries++) {
    start = text.indexOf('{', start + 1);
    if (start < 0) return undefined;
    // Monolog's context may be followed by its extras.
    const rest = text.slice(start);
    const object = parseObject(rest) ?? parseObject(rest.replace('} {"', ',"'));
    if (object) return { before: text.slice(0, start).trimEnd(), object };
  }
  return undefined;
}
