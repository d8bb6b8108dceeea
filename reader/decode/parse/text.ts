// Peels a line from the outside in: prefixes, layout or header, then JSON, logfmt or words.
import { DOCKER_JSON_START, splitPrefix, type Unprefixed } from '../../../lines/line-prefix.ts';
import { readRequest } from './access.ts';
import { readContext } from './context.ts';
import { lastDrawn, stripEscapes } from './escapes.ts';
import { flatten } from './flatten.ts';
import { readHeader } from './header.ts';
import { type JsonObject, overwrittenMembers, parseObject } from './json.ts';
import { readLayout } from './layouts.ts';
import { namedLevel } from './level.ts';
import { parseLogfmt, typed } from './logfmt.ts';
import type { Parsed } from './parsed.ts';
import { failureLevel, namesItsKind, withHeadline } from './stack.ts';
import { bytesAsText, readStructured } from './structured.ts';
import { timeOf } from './time.ts';

/** How many wrappers may lie around a line. */
const MAX_LAYERS = 5;
const PREFIX_FIELDS = ['namespace', 'pod', 'container', 'tag', 'prefix', 'file', 'line'];
/** What makes `name | text` a container's line although it states neither level nor time. */
const LOOKS_LOGGED = /^(?:[{[]|[A-Z]{4,}\b|\w+=)/;
const NO_BREAK_SPACES = /[\xa0\u202f]/g;

/** Moves what `text` states into `parsed`, and gives its message, which may still hold escape sequences. */
export function readText(text: string, parsed: Parsed, layers = 0): string {
  if (layers > MAX_LAYERS) return text;
  const mayBeDockers = text.startsWith(DOCKER_JSON_START) && text.includes('"stream":');
  const object = mayBeDockers ? undefined : parseObject(text);
  if (object) return readJson(text, object, parsed, layers) ?? text;
  const plain = stripEscapes(lastDrawn(text));
  if (!plain.includes('\xa0') && !plain.includes('\u202f')) return readPlain(plain, parsed, layers);
  // A no-break space is a space between parts. A message keeps its own, unless the header has them too.
  const spaced = plain.replace(NO_BREAK_SPACES, ' ');
  const message = readPlain(spaced, parsed, layers);
  const start = spaced.indexOf(message);
  return start >= 0 && plain.startsWith(spaced.slice(0, start))
    ? plain.slice(start, start + message.length)
    : message;
}

function readPlain(text: string, parsed: Parsed, layers: number): string {
  const end = text.indexOf('\n');
  const prefix = splitPrefix(end < 0 ? text : text.slice(0, end));
  if (!prefix) return readUnprefixed(text, parsed, layers);
  const { body, repeated } = end < 0 ? { body: prefix.body, repeated: false } : withoutPrefixes(text, prefix);
  if (prefix.kind === 'header')
    return readUnprefixed(
      repeated ? text.slice(0, end) + body.slice(prefix.body.length) : text,
      parsed,
      layers,
    );
  if (prefix.kind === 'certain') return readBehind(prefix, body, parsed, layers);
  const { container, tag } = prefix.parts;
  if (namedLevel(container ?? tag) && !repeated) return readUnprefixed(text, parsed, layers);
  const trial: Parsed = { ...parsed, level: undefined, time: undefined, fields: { ...parsed.fields } };
  const message = readBehind(prefix, body, trial, layers);
  const isLogged =
    trial.level !== undefined ||
    trial.time !== undefined ||
    'status' in trial.fields ||
    (tag === undefined && LOOKS_LOGGED.test(body));
  if (!repeated && !isLogged) return readUnprefixed(text, parsed, layers);
  Object.assign(parsed, trial, { level: trial.level ?? parsed.level, time: trial.time ?? parsed.time });
  return message;
}

/** `repeated` tells whether a later line has the first one's prefix. */
function withoutPrefixes(block: string, { origin }: Unprefixed): { body: string; repeated: boolean } {
  let count = 0;
  const bodies = block.split('\n').map((line) => {
    const prefix = splitPrefix(line);
    if (prefix?.origin !== origin) return `${line}\n`;
    count++;
    return prefix.partial ? prefix.body : `${prefix.body}\n`;
  });
  return { body: bodies.join('').replace(/\n$/, ''), repeated: count > 1 };
}

function readBehind({ parts }: Unprefixed, body: string, parsed: Parsed, layers: number): string {
  for (const name of PREFIX_FIELDS) {
    const value = parts[name];
    if (value) parsed.fields[name] = name === 'line' ? typed(value) : value;
  }
  const { tag } = parts;
  if (tag && body.startsWith('{')) parsed.fields.prefix = `[${tag}]`;
  parsed.time = timeOf(parts.time, parsed) ?? parsed.time;
  parsed.stream = parts.stream ?? parsed.stream;
  // A tag is a part of the header that follows it, and joins the tags there.
  if (tag && /^\d+ +- /.test(body)) return readUnprefixed(`[${tag}] ${body}`, parsed, layers);
  const message = readText(body, parsed, layers + 1);
  if (tag && parsed.fields.tag !== tag && !body.startsWith('{'))
    parsed.fields.tag = `${tag} ${parsed.fields.tag}`;
  return message;
}

function readUnprefixed(text: string, parsed: Parsed, layers: number): string {
  const matched = readLayout(text, parsed);
  if (matched?.relays) return readText(matched.rest, parsed, layers + 1);
  const body = matched?.rest ?? (namesItsKind(text) ? text : readHeader(text, parsed));
  // A line that is all header keeps it as its message.
  return readBody(body === text || body.includes('\n') ? body : body.trimEnd(), parsed, layers) || text;
}

function readJson(text: string, object: JsonObject, parsed: Parsed, layers: number): string | undefined {
  const firsts = overwrittenMembers(text);
  if (!firsts) return readObject(object, parsed, layers);
  const message = readObject({ ...object, ...firsts }, parsed, layers);
  for (const key of Object.keys(firsts)) flatten({ [key]: object[key] ?? null }, parsed.fields);
  return message;
}

function readObject(object: JsonObject, parsed: Parsed, layers: number): string | undefined {
  // Log shippers and journald hand on a program's line in a field.
  const shipped = 'MESSAGE' in object ? 'MESSAGE' : 'log';
  const line = (shipped === 'MESSAGE' ? bytesAsText(object.MESSAGE) : undefined) ?? object[shipped];
  if (typeof line !== 'string' || 'msg' in object || 'message' in object)
    return readStructured(object, parsed);
  const { [shipped]: _, ...wrapper } = object;
  readStructured(wrapper, parsed);
  return readText(line.trimEnd(), parsed, layers + 1);
}

function readBody(body: string, parsed: Parsed, layers: number): string {
  const trimmed = body.trim();
  const object = parseObject(trimmed);
  if (object) return readJson(trimmed, object, parsed, layers) ?? body;
  const logfmt = parseLogfmt(trimmed);
  if (logfmt) {
    const message = readObject(logfmt.pairs, parsed, layers);
    if (logfmt.repeated) flatten(logfmt.repeated, parsed.fields);
    return message ?? body;
  }
  const level = failureLevel(body);
  if (!level) {
    const message = readContext(body, parsed) ?? body;
    readRequest(body, parsed);
    return message;
  }
  // A logger's own fields stand on its line, above the trace.
  const end = body.indexOf('\n');
  if (parsed.level && end > 0) readContext(body.slice(0, end), parsed);
  parsed.level ??= level;
  return withHeadline(body);
}
