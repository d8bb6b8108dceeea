// Writes what `jsonLine` would, straight from the text of a line whose shape is known.

import { isoTimes } from '../../protocol/common/iso-time.ts';
import { quote } from '../../protocol/quote.ts';
import type { LogRecord, SourceInfo } from '../../protocol/stream/record.ts';
import type { JsonShape } from '../decode/shaped/json-shape.ts';
import { fieldsWith } from '../decode/shaped/json-shape.ts';
import { Scanner } from '../decode/shaped/scanner.ts';
import { ValueKind } from '../decode/shaped/values.ts';

/** All that is the same for the lines of one shape, source and stream. */
interface Template {
  source: SourceInfo;
  stream: string;
  beforeSeq: string;
  beforeTime: string;
  /** From the end of the message to the start of the raw text: a text before each of `indexes`, and one after. */
  texts: string[];
  indexes: number[];
  /** The line's literals as they stand inside a string, with the quotes of the strings beside them. Unset where a value needs escaping too. */
  raw: string[] | undefined;
}

export class ShapedJsonLines {
  private readonly scanner = new Scanner();
  private readonly templates = new WeakMap<JsonShape, Template>();
  private readonly isoTime = isoTimes();

  /** Undefined for a record that needs the general parser. */
  line(source: SourceInfo, record: LogRecord): string | undefined {
    const shape = this.scanner.scan(source, record);
    if (!shape) return undefined;
    const { starts, ends, level, time } = this.scanner;
    const { text } = record;
    const { beforeSeq, beforeTime, texts, indexes, raw } = this.templateFor(shape, source, record.stream);
    const message =
      shape.message < 0 ? JSON.stringify(text) : text.slice(starts[shape.message], ends[shape.message]);
    let line = `${beforeSeq}${record.seq}${beforeTime}${this.isoTime(time)}","level":"${level}","message":${message}`;
    for (let at = 0; at < indexes.length; at++) {
      const index = indexes[at] as number;
      line += texts[at] + text.slice(starts[index], ends[index]);
    }
    line += texts[indexes.length];
    if (!raw) return `${line}${JSON.stringify(text)}}`;
    for (let index = 0; index < shape.kinds.length; index++) {
      const inset = shape.kinds[index] === ValueKind.string ? 1 : 0;
      line += raw[index] + text.slice((starts[index] as number) + inset, (ends[index] as number) - inset);
    }
    return line + raw[shape.kinds.length];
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
  const [texts, indexes]: [string[], number[]] = [[], []];
  let text = `,"stream":${quote(stream)},"fields":{`;
  for (const [at, { key, index }] of fieldsWith(shape, source).entries()) {
    text += `${at > 0 ? ',' : ''}${quote(key)}:${index < 0 ? quote(source.fields[key] as string) : ''}`;
    if (index < 0) continue;
    texts.push(text);
    indexes.push(index);
    text = '';
  }
  texts.push(`${text}},"raw":`);
  const { kinds, literals } = shape;
  const quoteOf = (index: number): string => (kinds[index] === ValueKind.string ? '"' : '');
  const raw = literals.map(
    (literal, index) =>
      JSON.stringify(quoteOf(index - 1) + literal + quoteOf(index)).slice(index === 0 ? 0 : 1, -1) +
      (index === kinds.length ? '"}' : ''),
  );
  const needsEscaping = kinds.includes(ValueKind.escapedString) || kinds.includes(ValueKind.list);
  return {
    source,
    stream,
    beforeSeq: `{"id":${quote(`${source.id}:`).slice(0, -1)}`,
    beforeTime: `","source":${quote(source.name)},"time":"`,
    texts,
    indexes,
    raw: needsEscaping ? undefined : raw,
  };
}
