// What following a file needs, whether it is plain or compressed.
import type { Encoding } from '../../../lines/encoding.ts';
import { LineReader } from '../../../lines/line-reader.ts';
import type { Appender } from '../../publish/appender.ts';

type FileSink = Pick<Appender, 'append' | 'room' | 'redact'>;

export interface FollowOptions {
  sink: FileSink;
  fromStart: boolean;
  encoding?: Encoding;
  stop: AbortSignal;
  /** One line for the user. Where lines may be missing, readers get a notice too. */
  onProblem(message: string): void;
}

export function lineReaderFor(name: string, { sink, encoding, onProblem }: FollowOptions): LineReader {
  const lineReader = new LineReader(sink, name, encoding);
  lineReader.onNotice = (text) => onProblem(`${text}.`);
  return lineReader;
}
