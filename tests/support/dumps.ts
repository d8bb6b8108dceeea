// Recorded Ray requests, and a view that applies the decoder's changes as a reader must.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Listener } from '../../appender/inputs/http/listener.ts';
import type { NewRecord } from '../../appender/publish/appender.ts';
import type { LogRecord } from '../../protocol/stream/record.ts';
import { Decoder } from '../../reader/decode/decoder.ts';
import type { Change, Entry } from '../../reader/decode/entry.ts';
import { peertail } from './peertail.ts';
import { onCleanup, ROOT } from './processes.ts';

export const SOURCE = {
  id: 's',
  name: 'app',
  host: 'h',
  started: 0,
  zone: 'UTC',
  fields: {},
  control: false,
};

export function recorded(
  client: 'php' | 'node',
): { call: string; method: string; path: string; body: string }[] {
  const lines = readFileSync(join(ROOT, `tests/fixtures/ray-${client}-requests.jsonl`), 'utf8');
  return lines
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

/** `envelope('id', ['color', { color: 'red' }])` */
export function envelope(uuid: string, ...payloads: [type: string, content?: unknown][]) {
  return JSON.stringify({ uuid, payloads: payloads.map(([type, content = {}]) => ({ type, content })) });
}

export function log(...values: unknown[]): [string, unknown] {
  return ['log', { values }];
}

export function recordsOf(texts: string[], kind = 'ray'): LogRecord[] {
  return texts.map((text, index) => ({
    seq: index + 1,
    time: 1000 + index,
    stream: kind,
    kind,
    text,
    cut: 0,
  }));
}

export function viewOf(changes: Change[]): Entry[] {
  const entries = new Map<string, Entry>();
  let floor = 0;
  for (const change of changes) {
    if (change.type === 'remove') entries.delete(change.id);
    else if (change.type === 'clear') floor = Math.max(floor, change.seq);
    else if (change.type === 'replace' || (change.type === 'add' && !entries.has(change.entry.id)))
      entries.set(change.entry.id, change.entry);
  }
  return [...entries.values()]
    .filter(({ seq }) => seq >= floor)
    .sort((a, b) => a.seq - b.seq || a.id.localeCompare(b.id));
}

export function decoded(records: LogRecord[]) {
  return viewOf(new Decoder().apply(SOURCE, records));
}

/** A listener in this process, with the records it has taken. */
export async function openListener() {
  const listener = await Listener.open(0);
  onCleanup(() => listener.close());
  const records: LogRecord[] = [];
  const { pauses } = listener.receiver;
  listener.receiver.attach({
    get count() {
      return records.length;
    },
    append: (record: NewRecord) => void records.push({ seq: records.length + 1, time: 0, cut: 0, ...record }),
  });
  const url = `http://127.0.0.1:${listener.port}`;
  return { listener, url, records, pauses, entries: () => decoded(records) };
}

/** `peertail listen` on a free port. */
export async function listen(session: { appenderUrl: string }, args: string[] = []) {
  const running = peertail(['listen', '--url', session.appenderUrl, '--ray-port', '0', ...args]);
  const [, url = '', port = ''] = await running.waitFor(/(http:\/\/127\.0\.0\.1:(\d+))\/dump/);
  return Object.assign(running, { url, port });
}

export async function post(url: string, body: BodyInit, headers = {}) {
  const response = await fetch(url, { method: 'POST', body, headers });
  return { status: response.status, headers: response.headers, json: await response.json() };
}
