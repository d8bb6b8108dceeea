// Lines a second through each stage of one thread: the appender's intake and redaction, and the reader's parser.
import { redactor } from '../../appender/redact/redact.ts';
import { lineEntry } from '../../reader/decode/parse/line.ts';
import { jsonLine } from '../../reader/format/json-line.ts';
import { RECEIVED, recordsOf } from '../support/entries.ts';
import { jsonLine as sampleJson, textLine } from './lines.ts';

const LINES = 200_000;
const CHUNK_BYTES = 65_536;
const source = {
  id: 's',
  name: 'a',
  host: 'h',
  started: 0,
  zone: 'Europe/Berlin',
  fields: {},
  control: false,
};
const iso = (n: number) => new Date(RECEIVED + n).toISOString();
const KINDS: Record<string, (n: number) => string> = {
  JSON: sampleJson,
  text: textLine,
  logfmt: (n) => `time=${iso(n)} level=info msg="order ${n} served" path=/orders/${n} status=200`,
  log4j: (n) => `${iso(n).replace('T', ' ').slice(0, -1)} [main] INFO  com.shop.Orders - order ${n} served`,
  words: (n) => `order ${n} was served to a customer who waited for it`,
};

function rate(work: () => void) {
  const start = performance.now();
  work();
  return Math.round(LINES / (performance.now() - start)) * 1000;
}

const redact = redactor([]);
const table = Object.entries(KINDS).map(([kind, make]) => {
  const bytes = Buffer.from(Array.from({ length: LINES }, (_, n) => `${make(n)}\n`).join(''));
  const chunks = Array.from({ length: Math.ceil(bytes.length / CHUNK_BYTES) }, (_, n) =>
    bytes.subarray(n * CHUNK_BYTES, (n + 1) * CHUNK_BYTES),
  );
  let records = [];
  const lineReader = rate(() => {
    records = recordsOf(...chunks);
  });
  const each = (work) => rate(() => records.forEach(work));
  return {
    kind,
    lineReader,
    redact: each(({ text }) => redact(text)),
    parse: each((record) => lineEntry(source, record)),
    'parse and print': each((record) => jsonLine(lineEntry(source, record))),
  };
});
console.table(table);
