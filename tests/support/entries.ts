// Takes bytes through the appender's intake and the reader's parser, without a network between them.
import { LineReader } from '../../lines/line-reader.ts';
import type { Entry } from '../../reader/decode/entry.ts';
import { lineEntry } from '../../reader/decode/parse/line.ts';

export const RECEIVED = Date.parse('2026-03-04T12:00:00Z');

export function recordsOf(...chunks: (string | Buffer)[]) {
  const records = [];
  const lineReader = new LineReader({ append: (record) => records.push(record) }, 'stdout');
  for (const chunk of chunks) lineReader.feed(Buffer.from(chunk), RECEIVED);
  lineReader.end();
  return records;
}

export function entriesOf(input: string | Buffer, zone = 'UTC'): Entry[] {
  const source = { id: 's', name: 'app', host: 'h', started: RECEIVED, zone, fields: {}, control: false };
  return recordsOf(input).map((record, index) => lineEntry(source, { ...record, seq: index + 1 }));
}
