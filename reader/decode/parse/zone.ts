// Turns a wall-clock time in a named zone into an instant.

export const HOUR_MS = 3_600_000;
export const DAY_MS = 24 * HOUR_MS;
/** Zones change their offset on a quarter of an hour. */
const STEP_MS = HOUR_MS / 4;
const MAX_REMEMBERED = 10_000;

const formats = new Map<string, Intl.DateTimeFormat>();
const offsets = new Map<string, number>();

/**
 * `wall` is the clock's reading as if it were UTC. Of the two instants in the hour that autumn repeats,
 * gives the one closer to `near`. A zone unknown here counts as UTC.
 */
export function fromWallClock(wall: number, zone: string, near: number): number {
  const before = offsetAt(zone, wall - DAY_MS);
  const after = offsetAt(zone, wall + DAY_MS);
  if (before === after) return wall - before;
  const instants = [before, after]
    .filter((offset) => offsetAt(zone, wall - offset) === offset)
    .map((offset) => wall - offset);
  return closest(instants, near) ?? wall - before;
}

export function closest(times: number[], near: number): number | undefined {
  return times.toSorted((a, b) => Math.abs(a - near) - Math.abs(b - near))[0];
}

/** Milliseconds ahead of UTC, from `+02:00`, `-0730` or `+02`. */
export function parseOffset(text: string): number {
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):?(\d\d)?/.exec(text) ?? [];
  return (sign === '-' ? -1 : 1) * (Number(hours) * HOUR_MS + Number(minutes) * 60_000);
}

function offsetAt(zone: string, time: number): number {
  const key = `${Math.floor(time / STEP_MS)}${zone}`;
  let offset = offsets.get(key);
  if (offset === undefined) {
    offset = parseOffset(formatFor(zone).format(time).split('GMT')[1] ?? '');
    remember(offsets, key, offset);
  }
  return offset;
}

function formatFor(zone: string): Intl.DateTimeFormat {
  const make = (timeZone: string): Intl.DateTimeFormat =>
    new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  let format = formats.get(zone);
  if (!format) {
    try {
      format = make(zone);
    } catch {
      format = make('UTC');
    }
    remember(formats, zone, format);
  }
  return format;
}

function remember<Value>(cache: Map<string, Value>, key: string, value: Value): void {
  if (cache.size >= MAX_REMEMBERED) cache.clear();
  cache.set(key, value);
}
