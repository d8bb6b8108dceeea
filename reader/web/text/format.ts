// Numbers, times and durations as the page writes them.

const whole = new Intl.NumberFormat('en-US');
const short = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 3 });
const UNITS: [string, number][] = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['min', 60_000],
  ['s', 1000],
];

export function count(value: number): string {
  return whole.format(value);
}

export function compact(value: number): string {
  return Math.abs(value) >= 100 && Math.abs(value) < 10_000 ? count(Math.round(value)) : short.format(value);
}

export function plural(value: number, one: string, many = `${one}s`): string {
  return `${count(value)} ${value === 1 ? one : many}`;
}

export function entries(value: number): string {
  return plural(value, 'entry', 'entries');
}

/** As 2026-01-31 09:30:00.250. */
export function dateTime(time: number, utc: boolean): string {
  const offset = utc ? 0 : new Date(time).getTimezoneOffset() * 60_000;
  return new Date(time - offset).toISOString().replace('T', ' ').slice(0, -1);
}

export function clock(time: number, utc: boolean): string {
  return dateTime(time, utc).slice(-12);
}

export function duration(ms: number): string {
  const [unit, size] = UNITS.find(([, least]) => ms >= least) ?? ['ms', 1];
  return `${Number((ms / size).toPrecision(3))} ${unit}`;
}

export function shortened(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length)}…` : text;
}

/** Only none and all are written 0% and 100%. */
export function percent(share: number): string {
  if (share > 0 && share < 0.01) return '<1%';
  return share > 0.99 && share < 1 ? '>99%' : `${Math.round(share * 100)}%`;
}
