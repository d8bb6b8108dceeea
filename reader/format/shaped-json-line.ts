// Writes what `jsonLine` would, straight from the bytes of a line whose shape is known.

import { quote } from '../../protocol/quote.ts';
import type { LogRecord, SourceInfo } from '../../protocol/stream/record.ts';
import { LEVELS } from '../decode/entry.ts';
import type { JsonShape } from '../decode/shaped/json-shape.ts';
import { fieldsWith } from '../decode/shaped/json-shape.ts';
import { Scanner } from '../decode/shaped/scanner.ts';
import type { ByteWriter } from './byte-writer.ts';
import { harmlessJson } from './terminal-text.ts';

/** All that is the same for the lines of one shape, source and stream. */
interface Template {
  source: SourceInfo;
  stream: string;
  beforeSeq: DataView;
  beforeTime: DataView;
  /** From the end of the message to the start of the raw text: a text before each of `indexes`, and one after. */
  texts: DataView[];
  indexes: number[];
  bytes: number;
}

const BEFORE_MESSAGE = new Map(LEVELS.map((level) => [level, utf8(`Z","level":"${level}","message":`)]));
const NUMBER_TIME_AND_LEVEL_BYTES = 100;

export class ShapedJsonLines {
  private readonly scanner = new Scanner();
  private readonly templates = new WeakMap<JsonShape, Template>();
  private scanned: { bytes?: Uint8Array; view: DataView } = { view: utf8('') };
  private second = { number: Number.NaN, text: utf8('') };

  constructor(private readonly out: ByteWriter) {}

  /** With its line end. Gives false for a record that needs the general parser. */
  write(source: SourceInfo, record: LogRecord): boolean {
    const shape = this.scanner.scan(source, record);
    if (!shape) return false;
    const { out } = this;
    const { bytes, start, end, starts, ends, level, time } = this.scanner;
    if (bytes !== this.scanned.bytes) this.scanned = { bytes, view: viewOf(bytes) };
    const line = this.scanned.view;
    const template = this.templateFor(shape, source, record.stream);
    const { texts, indexes } = template;
    // The line can be there as its fields, and escaped as the message and as the raw text.
    out.reserve(template.bytes + NUMBER_TIME_AND_LEVEL_BYTES + 5 * (end - start));
    this.put(template.beforeSeq);
    out.digits(record.seq);
    this.put(template.beforeTime);
    this.putTime(time);
    this.put(BEFORE_MESSAGE.get(level) as DataView);
    if (shape.message < 0) out.quoted(bytes, start, end);
    else out.copy(line, starts[shape.message] as number, ends[shape.message] as number);
    for (let at = 0; at < indexes.length; at++) {
      const index = indexes[at] as number;
      this.put(texts[at] as DataView);
      out.copy(line, starts[index] as number, ends[index] as number);
    }
    this.put(texts[indexes.length] as DataView);
    out.quoted(bytes, start, end);
    out.ascii('}\n');
    return true;
  }

  private put(text: DataView): void {
    this.out.copy(text, 0, text.byteLength);
  }

  private putTime(time: number): void {
    const number = Math.floor(time / 1000);
    if (number !== this.second.number)
      this.second = { number, text: utf8(new Date(number * 1000).toISOString().slice(0, -4)) };
    this.put(this.second.text);
    this.out.digits(Math.floor(time - number * 1000), 3);
  }

  private templateFor(shape: JsonShape, source: SourceInfo, stream: string): Template {
    let template = this.templates.get(shape);
    if (template?.source !== source || template.stream !== stream) {
      template = templateOf(shape, source, stream);
      this.templates.set(shape, template);
    }
    return template;
  }
}

function templateOf(shape: JsonShape, source: SourceInfo, stream: string): Template {
  const [texts, indexes]: [DataView[], number[]] = [[], []];
  let text = `,"stream":${quote(stream)},"fields":{`;
  for (const [at, { key, index }] of fieldsWith(shape, source).entries()) {
    text += `${at > 0 ? ',' : ''}${quote(key)}:${index < 0 ? quote(source.fields[key] as string) : ''}`;
    if (index < 0) continue;
    texts.push(utf8(text));
    indexes.push(index);
    text = '';
  }
  texts.push(utf8(`${text}},"raw":`));
  const beforeSeq = utf8(`{"id":${quote(`${source.id}:`).slice(0, -1)}`);
  const beforeTime = utf8(`","source":${quote(source.name)},"time":"`);
  const bytes = [beforeSeq, beforeTime, ...texts].reduce((sum, { byteLength }) => sum + byteLength, 0);
  return { source, stream, beforeSeq, beforeTime, texts, indexes, bytes };
}

function utf8(json: string): DataView {
  return viewOf(new TextEncoder().encode(harmlessJson(json)));
}

function viewOf({ buffer, byteOffset, length }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, length);
}
