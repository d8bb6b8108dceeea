// A record as a row of `entries`: the record itself, whole, and beside it what its entry shows.

import { isoTimes } from '../../protocol/common/iso-time.ts';
import type { LogRecord, SourceInfo } from '../../protocol/stream/record.ts';
import { SOURCE_FIELDS_CHARS } from '../../protocol/stream/source-fields.ts';
import { Decoder } from '../decode/decoder.ts';
import type { Entry, FieldValue } from '../decode/entry.ts';
import { CUT_FIELD, setField } from '../decode/parse/flatten.ts';
import { valueText, wellFormed } from '../filter/value.ts';

export const COLUMNS = `session, source, source_name, seq, position, received, time, stream, kind, uuid, type, level,
  message, content, cut, fields, color, label, origin_file, origin_line, origin_host`;

// DateTime64 reaches from 1900 to the 23rd century. A time beyond is stored as the nearest that fits.
const TIME_RANGE = [Date.UTC(1900, 0, 1), Date.UTC(2262, 0, 1)] as const;
// A short Ray call repeats all of the entry that it changes, and every field repeats its parents' names.
const SHOWN_CHARS = { perRow: 2 * SOURCE_FIELDS_CHARS, perCharacter: 8 };
const MAX_UINT32 = 2 ** 32 - 1;

export class RowText {
  private readonly decoder = new Decoder();
  private readonly receivedText = columnTimes();
  private readonly timeText = columnTimes();

  constructor(private readonly session: string) {}

  /** A line of JSONCompactEachRow, in the order of COLUMNS. */
  line(source: SourceInfo, record: LogRecord, position: number): string {
    const entry = this.decoder.apply(source, [record]).find((change) => 'entry' in change)?.entry;
    const room = SHOWN_CHARS.perRow + SHOWN_CHARS.perCharacter * record.text.length;
    const message = entry?.message.slice(0, room) ?? '';
    const fields = textsOf(entry, room);
    if (entry && message.length < entry.message.length)
      fields[CUT_FIELD] = 'part of the message, in the archive';
    const ray = record.kind === 'ray' ? rayHead(record.text) : undefined;
    const line = Number(fields['origin.line']);
    return JSON.stringify([
      this.session,
      source.id,
      wellFormed(source.name),
      record.seq,
      position,
      this.receivedText(record.time),
      this.timeText(entry?.time ?? record.time),
      wellFormed(record.stream),
      wellFormed(record.kind),
      wellFormed(ray?.uuid ?? ''),
      wellFormed(ray?.type ?? record.kind),
      entry?.level ?? 'info',
      wellFormed(message),
      wellFormed(record.text),
      record.cut,
      fields,
      entry?.color?.slice(0, room).toWellFormed() ?? null,
      entry?.label?.slice(0, room).toWellFormed() ?? null,
      fields['origin.file'] ?? '',
      Number.isInteger(line) && line > 0 && line <= MAX_UINT32 ? line : 0,
      fields['origin.host'] ?? '',
    ]);
  }
}

function textsOf(entry: Entry | undefined, room: number): Record<string, string> {
  const texts: Record<string, string> = {};
  let left = room;
  for (const key in entry?.fields) {
    const text = valueText(entry.fields[key] as FieldValue);
    left -= key.length + text.length;
    if (left < 0) return Object.assign(texts, { [CUT_FIELD]: 'some fields, in the archive' });
    setField(texts, wellFormed(key), text);
  }
  return texts;
}

/** From the record, as a call that only changes an entry has a uuid too. */
function rayHead(text: string): { uuid: string; type: string } | undefined {
  try {
    const { uuid, payloads } = JSON.parse(text);
    return { uuid: String(uuid), type: String(payloads[0]?.type ?? '').slice(0, 64) };
  } catch {
    return undefined;
  }
}

/** Without the zone, which the column has. */
function columnTimes(): (epochMs: number) => string {
  const isoTime = isoTimes();
  return (epochMs) => isoTime(Math.min(Math.max(epochMs, TIME_RANGE[0]), TIME_RANGE[1])).slice(0, -1);
}
