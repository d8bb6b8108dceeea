// How a new source introduces itself.
import { UsageError } from '../../protocol/errors.ts';
import { SOURCE_LIMITS, type SourceInfo } from '../../protocol/stream/record.ts';

export interface SourceLabels {
  name: string;
  fields?: Record<string, string>;
  /** Whether readers may continue or stop a paused program. */
  control?: boolean;
  /** False for a run that only this machine was meant to see. */
  shared?: boolean;
}

/** Throws a UsageError for fields that readers would refuse. */
export function checkFields(fields: Record<string, string>): void {
  const { fields: most, name, value } = SOURCE_LIMITS;
  const entries = Object.entries(fields);
  if (entries.length > most || entries.some(([key, text]) => key.length > name || text.length > value)) {
    throw new UsageError(
      `A source takes up to ${most} fields, with names of ${name} characters and values of ${value}: give fewer or shorter ones.`,
    );
  }
}

export function describeSource(
  { name, fields = {}, control = false, shared = true }: SourceLabels,
  host: string,
): Omit<SourceInfo, 'id'> {
  checkFields(fields);
  return {
    name: name.slice(0, SOURCE_LIMITS.name),
    host: host.slice(0, SOURCE_LIMITS.name),
    started: Date.now(),
    zone: Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC',
    fields,
    control,
    shared,
  };
}
