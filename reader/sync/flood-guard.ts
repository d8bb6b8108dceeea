// Spots a source that floods the public stream. No server sees its records, so every reader checks for itself.

import { Recent } from '../../protocol/common/recent.ts';
import { PUBLIC_RATE } from '../../protocol/session/public.ts';
import { PublicAllowance } from '../../protocol/session/public-allowance.ts';
import { decodeBatch } from '../../protocol/stream/batch.ts';
import type { Batch, SourceInfo } from '../../protocol/stream/record.ts';
import { fieldsChars } from '../../protocol/stream/source-fields.ts';

// Far more than can be linked at once, so the one that is forgotten has long gone.
const MAX_SOURCES = 5000;

export class FloodGuard {
  private readonly allowances = new Recent<PublicAllowance>(MAX_SOURCES, 1);

  /** What the source did wrong, if anything. Throws a ProtocolError for a damaged batch. */
  offence(source: SourceInfo, batches: Batch[]): string | undefined {
    const { id } = source;
    const allowance = this.allowances.get(id) ?? new PublicAllowance();
    this.allowances.set(id, allowance);
    for (const batch of batches) {
      // Counted unpacked, since a small batch can hold a great deal.
      const characters = decodeBatch(batch).reduce(
        (sum, { text, stream }) => sum + text.length + stream.length,
        batch.count * fieldsChars(source),
      );
      const over = allowance.spend({ records: batch.count, characters });
      if (over)
        return `it kept sending over ${PUBLIC_RATE[over].perSecond.toLocaleString('en-US')} ${over} a second`;
    }
    return undefined;
  }
}
