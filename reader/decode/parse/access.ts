// The lines in which development servers report a request. To add one, add a row.
import type { FieldValue, Level } from '../entry.ts';
import type { Parsed } from './parsed.ts';

const METHOD = '(?<method>GET|POST|PUT|PATCH|DELETE|HEAD|OPTIONS)';
const STATUS = String.raw`(?<status>[1-5]\d\d)`;
const MAX_LENGTH = 8192;

/** Each matches the start of a message, whose header has been read. Its groups become fields. */
const REQUESTS = [
  // Django, uvicorn, and Python's http.server
  String.raw`(?:(?<client>\S+) - )?"${METHOD} (?<path>\S+) (?<protocol>HTTP/[\d.]+)" ${STATUS}\b(?: (?<bytes>\d+)\b)?`,
  // Next.js and morgan
  String.raw` ?${METHOD} (?<path>/\S*) ${STATUS}(?: (?:in |\d|- )|$)`,
  // Rails, PHP's own server, and Gin
  String.raw`Completed ${STATUS} [A-Z][\w ]{0,40} in \d`,
  String.raw`(?<client>\S+:\d+) \[${STATUS}\]: ${METHOD} (?<path>\S+)`,
  String.raw`${STATUS} \|[^|]+\| +(?<client>\S+) \| ${METHOD} +"(?<path>[^"]*)"`,
  // uWSGI and HAProxy
  String.raw`${METHOD} (?<path>\S+) => generated (?<bytes>\d+) bytes in \d+ \w+ (?:via \S+ )?\((?<protocol>HTTP/[\d.]+) ${STATUS}\)`,
  String.raw`(?<client>\S+:\d+) \[[^\]]{20,30}\] \S+ \S+ [\d/+-]+ ${STATUS} \+?(?<bytes>\d+) `,
].map((source) => new RegExp(`^${source}`));
const ANY_REQUEST = new RegExp(
  `^(?:${REQUESTS.map(({ source }) => source.slice(1).replace(/\(\?<\w+>/g, '(?:')).join('|')})`,
);

export function readRequest(message: string, parsed: Parsed): void {
  if (!ANY_REQUEST.test(message)) return;
  const head = message.slice(0, MAX_LENGTH);
  const groups = REQUESTS.map((pattern) => pattern.exec(head)).find(Boolean)?.groups ?? {};
  for (const [name, value] of Object.entries(groups)) {
    if (value) parsed.fields[name] = name === 'status' || name === 'bytes' ? Number(value) : value;
  }
  parsed.level ??= statusLevel(groups.status);
}

/** The level of a request whose line states none. */
export function statusLevel(status: FieldValue | undefined): Level | undefined {
  const code = typeof status === 'number' || typeof status === 'string' ? Number(status) : 0;
  return code >= 500 && code <= 599 ? 'error' : undefined;
}
