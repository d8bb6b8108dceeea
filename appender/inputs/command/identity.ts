// Tells whether two descriptors, perhaps of different processes, lead to the same place.
import { fstatSync } from 'node:fs';

export function identityOf(descriptor: number): string | undefined {
  try {
    const { dev, ino } = fstatSync(descriptor, { bigint: true });
    // Windows numbers no pipe or console.
    return ino === 0n ? undefined : `${dev}:${ino}`;
  } catch {
    return undefined;
  }
}
