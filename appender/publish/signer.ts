// Cuts a source's batches into stretches, and signs each.
// A stretch is also what goes to the disk at once, and so the most that a kill can cost.
import { chainStart, extendChain, signedText } from '../../protocol/history/chain.ts';
import { sign } from '../../protocol/session/keys.ts';
import type { Credentials } from '../../protocol/session/proof.ts';
import type { Batch, ExitStatus, Provenance, Stretch } from '../../protocol/stream/record.ts';

const STRETCH_MS = 500;
const STRETCH_BYTES = 256 * 1024;

export class Signer {
  private readonly start: string;
  private value: string;
  private last = 0;
  private batches: Batch[] = [];
  private bytes = 0;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly credentials: Credentials,
    provenance: Provenance,
    private readonly onStretch: (stretch: Stretch) => void,
  ) {
    this.start = chainStart(credentials.token, provenance);
    this.value = this.start;
  }

  add(batch: Batch): void {
    this.batches.push(batch);
    this.bytes += batch.data.length;
    if (this.bytes >= STRETCH_BYTES) this.flush();
    else this.timer ??= setTimeout(() => this.flush(), STRETCH_MS);
  }

  flush(): void {
    if (this.batches.length > 0) this.sign();
  }

  /** The end is a stretch of its own, so that damage to the last records does not cost it. */
  end(exit: ExitStatus): void {
    this.flush();
    this.sign(exit);
  }

  private sign(exit?: ExitStatus): void {
    clearTimeout(this.timer);
    const { batches, value: before } = this;
    const first = this.last + 1;
    const last = batches.reduce((seq, { count }) => seq + count, this.last);
    const value = batches.reduce(extendChain, before);
    Object.assign(this, { batches: [], bytes: 0, timer: undefined, last, value });
    const sig = sign(signedText(this.start, value, { last, exit }), this.credentials.identity);
    this.onStretch({ first, last, before, sig, exit, batches });
  }
}
