// Whatever has signed batches of some sources, such as a disk or a tab, and how to get the next sound ones from it.
import type { Provenance, Signature, Stretch } from '../stream/record.ts';
import { bytesOf, isVouched, stretchHolds } from './chain.ts';
import type { HeldRun } from './messages.ts';

/** Stretches are joined up to this, since each message costs its receiver one check of a signature. */
const JOINED = { bytes: 512 * 1024, batches: 2000 };

export interface Holdings {
  runs(): Promise<HeldRun[]>;
  /** Undefined for a run that it lacks, or may not hand on. */
  provenance(sourceId: string): Promise<Provenance | undefined>;
  /** In order and unchecked, those that end after the record `after`, and the run's end. There may be holes. */
  stretches(sourceId: string, after: number): AsyncIterable<Stretch>;
  /** Hears of a stretch that its signature does not fit. */
  damaged?(sourceId: string, stretch: Stretch): void;
}

export interface SoundStretch {
  provenance: Provenance;
  stretch: Stretch;
}

/** What follows `after`, or else the next that there is. Checked, so that an honest holder is never taken for a forger. */
export async function nextStretch(
  token: string,
  holdings: Holdings,
  sourceId: string,
  after: number,
): Promise<SoundStretch | undefined> {
  const provenance = await holdings.provenance(sourceId);
  if (!provenance || !isVouched(token, sourceId, provenance)) return undefined;
  for await (const group of groupsOf(holdings.stretches(sourceId, after))) {
    const whole = joined(group);
    if (stretchHolds(token, provenance, whole)) return { provenance, stretch: whole };
    for (const stretch of group) {
      if (stretchHolds(token, provenance, stretch)) return { provenance, stretch };
      holdings.damaged?.(sourceId, stretch);
    }
  }
  return undefined;
}

export function isDueAfter(after: number, { last, exit }: Signature): boolean {
  return last > after || (exit !== undefined && last === after);
}

async function* groupsOf(stretches: AsyncIterable<Stretch>): AsyncGenerator<Stretch[]> {
  let group: Stretch[] = [];
  let size = { bytes: 0, batches: 0 };
  for await (const stretch of stretches) {
    const own = { bytes: bytesOf(stretch.batches), batches: stretch.batches.length };
    size = { bytes: size.bytes + own.bytes, batches: size.batches + own.batches };
    const previous = group.at(-1);
    if (
      previous &&
      (stretch.first !== previous.last + 1 || size.bytes > JOINED.bytes || size.batches > JOINED.batches)
    ) {
      yield group;
      [group, size] = [[], own];
    }
    group.push(stretch);
  }
  if (group.length > 0) yield group;
}

function joined(group: Stretch[]): Stretch {
  const { first, before } = group[0] as Stretch;
  return { ...(group.at(-1) as Stretch), first, before, batches: group.flatMap(({ batches }) => batches) };
}
