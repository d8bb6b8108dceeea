// Reads the fields that a text line carries after its message: JSON, pairs, or pino-pretty's indented members.
import { flatten } from './flatten.ts';
import { type JsonObject, parseObject } from './json.ts';
import { trailingPairs } from './logfmt.ts';
import type { Parsed } from './parsed.ts';
import { isLogObject, readStructured } from './structured.ts';

/** How many braces in a message are tried as the start of its JSON context. */
const MAX_CONTEXT_TRIES = 3;
const MAX_PREFIX_WORDS = 3;
const MEMBER = /\n {4}([\w.@$-]{1,128}): /;
const LOGFMT_START = / (?=(?:time|ts|t|level|lvl)=\S+ \w+=)/;

/** Gives the message where that changes it. */
export function readContext(body: string, parsed: Parsed): string | undefined {
  const inLogLine = parsed.level !== undefined;
  if (inLogLine && readMembers(body, parsed)) return undefined;
  // Monolog writes a context and extras, each as [] when empty.
  const text = inLogLine ? body.trimEnd().replace(/(?: \[\]){1,2}$/, '') : body.trimEnd();
  const context = trailingObject(text) ?? (inLogLine ? undefined : prefixedPairs(text));
  if (!context) {
    const pairs = inLogLine ? trailingPairs(text) : undefined;
    if (pairs) flatten(pairs, parsed.fields);
    return inLogLine && 'channel' in parsed.fields ? text : undefined;
  }
  const { before, object } = context;
  // A prefix that no rule knows.
  if (!inLogLine && isLogObject(object, parsed)) {
    parsed.fields.prefix = before;
    return readStructured(object, parsed);
  }
  flatten(object, parsed.fields);
  return inLogLine ? before.replace(/ \[\]$/, '') : undefined;
}

function readMembers(body: string, parsed: Parsed): boolean {
  if (!body.includes('\n')) return false;
  const [message = '', ...parts] = body.split(MEMBER);
  if (parts.length === 0 || message.includes('\n') || message.endsWith('{')) return false;
  const members: [string, JsonObject[string]][] = [];
  for (let at = 0; at < parts.length; at += 2) {
    const value = parseObject(`{"value":${parts[at + 1]}}`)?.value;
    if (value !== undefined) members.push([parts[at] as string, value]);
  }
  flatten(Object.fromEntries(members), parsed.fields);
  return true;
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

function prefixedPairs(text: string): { before: string; object: JsonObject } | undefined {
  const start = text.includes(' msg=') ? text.slice(0, 400).search(LOGFMT_START) : -1;
  const before = text.slice(0, start).trim();
  if (start < 0 || before.split(/ +/).length > MAX_PREFIX_WORDS) return undefined;
  const object = trailingPairs(text.slice(start));
  return object && { before, object };
}
