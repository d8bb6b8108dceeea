// What following a file needs, whether it is plain or compressed.
import type { Encoding } from '../../../lines/encoding.ts';
import type { FileSink } from './tail.ts';

export interface FollowOptions {
  sink: FileSink;
  fromStart: boolean;
  encoding?: Encoding;
  stop: AbortSignal;
  /** One line for the user. Where lines may be missing, readers get a notice too. */
  onProblem(message: string): void;
}
