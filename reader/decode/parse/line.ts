// Turns a line or multi-line block into an entry.
import { localTime } from '../../../protocol/stream/clock.ts';
import type { LogRecord, SourceInfo } from '../../../protocol/stream/record.ts';
import type { Entry } from '../entry.ts';
import { hasControls, lastDrawn, sliceColoured, stripEscapes } from './escapes.ts';
import { noteCut } from './flatten.ts';
import type { Parsed } from './parsed.ts';
import { readText } from './text.ts';

/** Never throws: what cannot be parsed stays as text. */
export function lineEntry(source: SourceInfo, record: LogRecord): Entry {
  const isNotice = record.kind === 'notice';
  const parsed: Parsed = {
    zone: source.zone,
    received: record.time,
    time: undefined,
    level: isNotice ? 'warn' : undefined,
    stream: record.stream,
    fields: { ...source.fields },
  };
  const message = isNotice ? record.text : readText(record.text, parsed);
  const entry: Entry = {
    id: `${source.id}:${record.seq}`,
    sourceId: source.id,
    source: source.name,
    seq: record.seq,
    received: localTime(source, record.time),
    time: parsed.time ?? record.time,
    level: parsed.level ?? 'info',
    message,
    stream: parsed.stream,
    fields: parsed.fields,
    raw: record.text,
  };
  if (hasControls(message)) clean(entry, message);
  else if (record.text.includes('\x1b')) clean(entry, record.text);
  if (record.cut > 0) markCut(entry, record.cut);
  return entry;
}

/** Frees the message of escape sequences, and keeps the colours that it has within `written`. */
function clean(entry: Entry, written: string): void {
  const drawn = (text: string): string => lastDrawn(text.replaceAll('\r\n', '\n'));
  entry.message = stripEscapes(drawn(entry.message));
  const coloured = stripEscapes(drawn(written), { keepColours: true });
  const start = stripEscapes(coloured).indexOf(entry.message);
  if (start < 0) return;
  const styled = sliceColoured(coloured, start, start + entry.message.length);
  if (styled !== entry.message) entry.styled = styled;
}

function markCut(entry: Entry, bytes: number): void {
  const what = `${bytes} bytes dropped`;
  noteCut(entry.fields, what);
  entry.message += ` … [cut: ${what}]`;
  if (entry.styled) entry.styled += ` … [cut: ${what}]`;
}
