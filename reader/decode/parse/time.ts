// The ways in which logs write a time.
import type { FieldValue } from '../entry.ts';
import { isObject } from './json.ts';
import { closest, DAY_MS, fromWallClock, HOUR_MS, parseOffset } from './zone.ts';

/** What supplies the parts that a time leaves out. */
export interface Clock {
  zone: string;
  received: number;
}

/** A time at the start of some text. `time` is absent for a date that is impossible or ambiguous. */
export interface Stamp {
  time: number | undefined;
  length: number;
  /** It may as well be a number or the start of a sentence, unless more of a header follows. */
  doubtful: boolean;
}

type Parts = Record<string, string | undefined>;

const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
/** Abbreviations with one meaning, in hours ahead of UTC. */
const ZONE_HOURS: Record<string, number> = {
  ...{ Z: 0, UTC: 0, GMT: 0, WET: 0, WEST: 1, CET: 1, CEST: 2, EET: 2, EEST: 3, MSK: 3, JST: 9, KST: 9 },
  ...{ AEST: 10, AEDT: 11, EST: -5, EDT: -4, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7 },
  ...{ HKT: 8, SGT: 8, AWST: 8, PHT: 8, MYT: 8, ICT: 7, WIB: 7, PKT: 5, SAST: 2, EAT: 3, WAT: 1, IDT: 3 },
  ...{ ACST: 9.5, ACDT: 10.5, NZST: 12, NZDT: 13, BRT: -3, ADT: -3, AKST: -9, AKDT: -8, HST: -10 },
};
/** These mean several zones each, so the appender's decides. */
const AMBIGUOUS_ZONES = ['CST', 'IST', 'BST'];
const ZONE_NAMES = [...Object.keys(ZONE_HOURS), ...AMBIGUOUS_ZONES].join('|');
const REGIONS = 'Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|Etc';

const MONTH = `(?<name>${MONTHS.map((name) => `${name[0]?.toUpperCase()}${name.slice(1)}`).join('|')})`;
const WEEKDAY = '(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun),? )?';
const SECONDS = String.raw`(?<minute>\d\d):(?<second>\d\d)(?:[.,](?<fraction>\d{1,12})|:(?<milli>\d{3}))?`;
const TIME = String.raw`(?<hour>\d\d?):${SECONDS}(?:\s?(?<half>[AP]M)\b)?`;
const OFFSET = String.raw`(?:GMT|UTC)?(?<offset>[+-]\d\d:?\d\d|(?<! )[+-]\d\d|[+-](?:0\d|1[0-4])(?=$|\]|:\D| \[| [A-Z]{3}| \d{4}\b| \S+@))(?: [A-Z]{3,4}(?= m=|$))?`;
const ZONE = String.raw`(?: ?(?:${OFFSET}|(?<abbreviation>${ZONE_NAMES})|(?<region>(?:${REGIONS})/[\w/+-]{1,32}))\b)?`;
const MINUTES = String.raw`(?<hour>\d\d?):(?<minute>\d\d)(?!:\d)(?:\s?(?<half>[AP]M)\b)?`;
const YEAR = String.raw`(?<year>\d{4})`;

const FORMATS = [
  // ISO 8601 and its relatives: 2026-03-04T05:06:07Z, 2026/03/04 05:06:07
  String.raw`${YEAR}[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)(?:[T_]|,? {1,2}| - )${TIME}${ZONE}`,
  // Apache, PHP, Tomcat, Redis and mail: 04/Mar/2026:05:06:07 +0000, Wed, 04 Mar 2026 05:06:07 GMT
  String.raw`${WEEKDAY}(?<day>\d\d?)[-/ ]${MONTH}[-/ ]${YEAR}[: ]${TIME}${ZONE}`,
  // java.util.logging and JavaScript: Mar 04, 2026 5:06:07 AM
  String.raw`${WEEKDAY}${MONTH} (?<day>\d\d?),? ${YEAR},? ${TIME}${ZONE}`,
  // date(1) and ctime: Wed Mar  4 05:06:07 UTC 2026
  String.raw`[A-Z][a-z]{2} ${MONTH} {1,2}(?<day>\d\d?) ${TIME}${ZONE}(?: [A-Z]{2,4}T)? (?<year>(?:19|20)\d\d)`,
  // syslog: Mar  4 05:06:07
  String.raw`${WEEKDAY}${MONTH} {1,2}(?<day>\d\d?) ${TIME}${ZONE}(?: (?<year>(?:19|20)\d\d)(?=\]|:|$| \w+:))?`,
  // Day and month in either order: 03/04/2026, 5:06:07 AM
  String.raw`(?<either>\d\d?)(?<mark>[-/.])(?<other>\d\d?)[-/.]${YEAR},? ${TIME}${ZONE}`,
  // Spark: 26/03/04 05:06:07
  String.raw`(?<shortYear>\d\d)/(?<month>\d\d)/(?<day>\d\d) ${TIME}(?=(?<spark> [A-Z]{4,5} [\w.$]+: )|)`,
  // glog and logcat: 0304 05:06:07.123456, 20260304 05:06:07, 03-04 05:06:07.123
  String.raw`${YEAR}?(?<month>[01]\d)-?(?<day>[0-3]\d) ${TIME}`,
  String.raw`${YEAR}(?<month>\d\d)(?<day>\d\d)[T._-](?<hour>\d\d)(?<minute>\d\d)(?<second>\d\d)(?![\w.-]*\.[a-z])(?:[.,](?<fraction>\d{1,9}))?${ZONE}`,
  `${TIME}${ZONE}`,
  // MySQL and Tornado: 260304 05:06:07
  String.raw`(?<centuryYear>\d\d)(?<month>[01]\d)(?<day>[0-3]\d) {1,2}${TIME}`,
].map(atStart);

const DOUBTFUL_FORMATS = [
  // Without seconds: 2026-03-04 05:06, 5:06AM
  String.raw`(?:${YEAR}[-/](?<month>\d\d)[-/](?<day>\d\d)[T ])?${MINUTES}${ZONE}`,
  // Hadoop: 260304 050607
  String.raw`(?:${YEAR}|(?<centuryYear>\d\d))(?<month>[01]\d)(?<day>[0-3]\d) (?<hour>\d\d)(?<minute>\d\d)(?<second>\d\d)`,
].map(atStart);

/** Seconds, perhaps with a fraction, or a smaller unit. What a program counts in bytes can be as large. */
const LEADING_EPOCH = /^[12]\d{8}(?:\d\.\d{1,9}|\d(?:\d{3}){0,3})(?=[\]:|,;]?[ \t]+(?!bytes\b)\S|[|,;]\D)/;
/** Whole seconds are as likely an id or a size, unless they are recent. */
const RECENT_MS = 31 * DAY_MS;
const TAI64N = /^@4[0-9a-f]{23}$/;
/** daemontools counts from here, and leaves out later leap seconds. */
const TAI64_EPOCH = 2n ** 62n + 10n;

const TIME_START = /^(?:\d|[A-Z][a-z]{2},? )/;
const ISO_UTC = /^\d{4}-\d\d-(?:[01]\d|2[0-8])T\d\d:\d\d:\d\d(?:\.\d+)?Z$/;
const LEADING_ISO_UTC = new RegExp(`${ISO_UTC.source.slice(0, -1)}\\b`);
// An epoch time lies between 1990 and 2200. That tells its unit, and tells it from a duration.
const EARLIEST_SECOND = 631_152_000;
const LATEST_SECOND = 7_258_118_400;
const UNITS_PER_SECOND = [1, 1e3, 1e6, 1e9];
/** Later times have no ISO 8601 form with a plain year. */
const LATEST_TIME = 253_402_300_799_999;

function atStart(format: string): RegExp {
  return new RegExp(`^${format}(?!\\d)`);
}

export function leadingTime(text: string, clock: Clock): Stamp | undefined {
  if (!TIME_START.test(text)) return undefined;
  const iso = LEADING_ISO_UTC.exec(text)?.[0];
  if (iso) return { time: inRange(Date.parse(iso)), length: iso.length, doubtful: false };
  return stampIn(FORMATS, text, clock) ?? leadingEpoch(text, clock) ?? stampIn(DOUBTFUL_FORMATS, text, clock);
}

/** The time in the place that a layout has for one. */
export function headerTime(text: string | undefined, clock: Clock): number | undefined {
  if (text === undefined) return undefined;
  if (!TAI64N.test(text))
    return /^\d\d:/.test(text) ? leadingTime(text, clock)?.time : writtenTime(text, clock);
  const seconds = Number(BigInt(`0x${text.slice(1, 17)}`) - TAI64_EPOCH);
  return inRange(seconds * 1000 + Math.floor(Number(`0x${text.slice(17)}`) / 1e6));
}

function stampIn(formats: RegExp[], text: string, clock: Clock): Stamp | undefined {
  for (const format of formats) {
    const match = format.exec(text);
    if (!match?.groups) continue;
    const time = inRange(instant(match.groups, clock));
    const doubtful = formats === DOUBTFUL_FORMATS;
    return doubtful && time === undefined ? undefined : { time, length: match[0].length, doubtful };
  }
  return undefined;
}

function leadingEpoch(text: string, clock: Clock): Stamp | undefined {
  const digits = LEADING_EPOCH.exec(text)?.[0];
  const time = digits && writtenTime(digits, clock);
  if (!digits || !time || time > clock.received + DAY_MS) return undefined;
  return { time, length: digits.length, doubtful: digits.length === 10 && time < clock.received - RECENT_MS };
}

/** The time that a whole value states, in epoch milliseconds. */
export function timeOf(value: FieldValue | undefined, clock: Clock): number | undefined {
  if (typeof value === 'number' || typeof value === 'bigint') return epochTime(value);
  if (typeof value === 'string') return writtenTime(value, clock);
  if (!isObject(value)) return undefined;
  // Log4j and Google split a time in two, MongoDB wraps it, and PHP names its zone beside it.
  const seconds = value.epochSecond ?? value.seconds;
  const nanos = Number(value.nanoOfSecond ?? value.nanos ?? 0);
  if (seconds !== undefined) return epochTime(Number(seconds) * 1000 + Math.floor(nanos / 1e6));
  const date = value.$date ?? value.date;
  if (typeof date !== 'string') return undefined;
  return writtenTime(typeof value.timezone === 'string' ? `${date} ${value.timezone}` : date, clock);
}

function writtenTime(text: string, clock: Clock): number | undefined {
  if (ISO_UTC.test(text)) return inRange(Date.parse(text));
  if (/^\d{9,19}$/.test(text)) return epochTime(BigInt(text));
  if (/^\d{9,16}\.\d+(?:e\+?\d+)?$|^\d\.\d+e\+?\d+$/.test(text)) return epochTime(Number(text));
  const stamp = leadingTime(text, clock);
  if (stamp?.doubtful && !/^\d{4}[-/]/.test(text)) return undefined;
  // A bare 00:00:01 is a duration, unless that is about the time now.
  if (/^\d\d?:/.test(text) && Math.abs((stamp?.time ?? 0) - clock.received) > HOUR_MS) return undefined;
  // Java adds [Europe/Paris], JavaScript (Central European Time), Go its monotonic clock.
  return stamp && /^(?:\s*$|\[| \(| m=)/.test(text.slice(stamp.length)) ? stamp.time : undefined;
}

function epochTime(value: number | bigint): number | undefined {
  const size = Number(value);
  const unit = UNITS_PER_SECOND.find((per) => size >= EARLIEST_SECOND * per && size < LATEST_SECOND * per);
  if (unit === undefined) return undefined;
  if (typeof value === 'bigint') return Number((value * 1000n) / BigInt(unit));
  // Rounding to microseconds first undoes the error of a binary fraction.
  return Math.floor(Math.round(size * (1e6 / unit)) / 1000);
}

function inRange(time: number | undefined): number | undefined {
  return time !== undefined && time >= 0 && time <= LATEST_TIME ? time : undefined;
}

function instant(parts: Parts, clock: Clock): number | undefined {
  const sinceMidnight = timeOfDay(parts);
  if (sinceMidnight === undefined) return undefined;
  const times = possibleDays(parts, clock.received)
    .filter((day) => !Number.isNaN(day))
    .map((day) => inZone(day + sinceMidnight, parts, clock));
  const likeliest = closest(times, clock.received);
  if (likeliest === undefined) return undefined;
  // 03/04 is believed only where one of its readings is today. 26/03/04 has three, but only one in Spark's layout.
  const ambiguous = parts.shortYear !== undefined || (parts.either !== undefined && new Set(times).size > 1);
  if (ambiguous && Math.abs(likeliest - clock.received) > DAY_MS)
    return parts.spark ? times.slice(0, 1).find((time) => time < clock.received) : undefined;
  // A date without a year lies in the past.
  const yearless =
    parts.day !== undefined && (parts.year ?? parts.shortYear ?? parts.centuryYear) === undefined;
  return yearless ? times.findLast((time) => time < clock.received + 2 * DAY_MS) : likeliest;
}

function timeOfDay({ hour, minute, second = '0', fraction, milli, half }: Parts): number | undefined {
  const hours = half ? (Number(hour) % 12) + (half === 'PM' ? 12 : 0) : Number(hour);
  if (hours > 23 || Number(minute) > 59 || Number(second) > 60) return undefined;
  const milliseconds = Number(`${fraction ?? milli ?? ''}000`.slice(0, 3));
  return ((hours * 60 + Number(minute)) * 60 + Number(second)) * 1000 + milliseconds;
}

function possibleDays(parts: Parts, received: number): number[] {
  const { year, shortYear, centuryYear, name, day, either, other } = parts;
  if (either !== undefined) {
    const dayFirst = midnight(Number(year), Number(other), Number(either));
    return parts.mark === '.'
      ? [dayFirst]
      : [dayFirst, midnight(Number(year), Number(either), Number(other))];
  }
  if (day === undefined) return [-1, 0, 1].map((shift) => (Math.floor(received / DAY_MS) + shift) * DAY_MS);
  const month = name ? MONTHS.indexOf(name.toLowerCase()) + 1 : Number(parts.month);
  if (shortYear) {
    const [first, last] = [Number(shortYear), Number(day)];
    return [
      midnight(2000 + first, month, last),
      midnight(2000 + last, month, first),
      midnight(2000 + last, first, month),
    ];
  }
  if (year ?? centuryYear) return [midnight(Number(year ?? `20${centuryYear}`), month, Number(day))];
  const thisYear = new Date(received).getUTCFullYear();
  return [-1, 0, 1].map((shift) => midnight(thisYear + shift, month, Number(day)));
}

/** NaN for a day that does not exist. */
function midnight(year: number, month: number, day: number): number {
  const time = Date.UTC(year, month - 1, day);
  const exists = year >= 1970 && month >= 1 && month <= 12 && day >= 1 && time < Date.UTC(year, month, 1);
  return exists ? time : Number.NaN;
}

function inZone(wall: number, { offset, abbreviation, region }: Parts, clock: Clock): number {
  if (offset) return wall - parseOffset(offset);
  const hours = abbreviation ? ZONE_HOURS[abbreviation] : undefined;
  if (hours !== undefined) return wall - hours * HOUR_MS;
  return fromWallClock(wall, region ?? clock.zone, clock.received);
}
