// Where a `Ray` sends its envelopes.
import type { RayEnvelope } from '../../../protocol/stream/ray.ts';

export interface Transport {
  /** False while sending would be in vain, which spares the program the formatting. */
  readonly open: boolean;
  /** Whether anyone may read what is sent. */
  readonly isPublic: boolean;
  send(envelope: RayEnvelope): void;
  /** Resolves when nothing is left that could be sent soon. */
  flush(): Promise<void>;
  /** Resolves when the lock is released, to whether the program should stop. */
  awaitRelease(lock: string): Promise<boolean>;
}
