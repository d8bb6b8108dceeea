// Reads the time and level at the start of a text line of no fixed layout, as log4j or Python's logging write it.
import type { Fields, Level } from '../entry.ts';
import { namedLevel } from './level.ts';
import type { Parsed } from './parsed.ts';
import { leadingTime } from './time.ts';

const MAX_HEADER_LENGTH = 400;
const MAX_TOKENS = 7;

const GAP = /^(?:[ \t]*(?:\||-{1,2}(?=\s)|:(?!:)))?[ \t]*/;
const LEVEL_WORD =
  /^(?<open>[[<(] ?)?(?<word>[A-Za-z]{3,11})(?:\[\d{4}\]|\/[\w-]+)?(?<close> *[\]>)])?(?=$|[\s:|[])/;
const BRACKETED = /^\[([^[\]\n]{0,120})\]/;
const PROCESS_ID = /^\d{1,10}(?=[ |\t])/;
/** A logger's name, where a word of a sentence could not stand. */
const LOGGER_NAME =
  /^(?:[\w.-]+(?=:[A-Z]+:)|[\w-]+(?:[.@/:]+[\w-]+)+|\w+_\w*|root\b|[\w-]+(?= - | ?\||\t| {2}))/;
/** These are levels only in capitals and beside a time. */
const ALSO_PROSE = /^(?:log|note|config|success|fail|exception|alert|fine|panic)$/i;
const USUAL_LEVEL = /^(?:trace|debug|info|warn|warning|error|fatal)$/;
/** What log4j, tracing, loguru and pino-pretty put between the level and the message. */
const ORIGIN =
  /^(?:\[(?<thread>[^\]\n]{1,80})\] +)?(?:(?<logger>[\w$<>]+(?:(?:\.|::?)[\w$<>]+)+)(?: +- |(?<=::\w+): )|\((?:(?<name>[^()/\n]{1,80})\/)?(?<pid>\d+)(?: on \S+)?\): )/;

interface Scan {
  rest: string;
  time: number | undefined;
  /** Whether a bracket is open, as in `[05:06:07 INF]`. */
  enclosed: boolean;
  /** What stands before the level. It counts only if a level follows. */
  labels: Fields;
}

/** Gives the text after the header. A line with neither time nor level is given back whole. */
export function readHeader(text: string, parsed: Parsed): string {
  const head = text.slice(0, MAX_HEADER_LENGTH);
  const scan: Scan = { rest: head.trimStart(), time: undefined, enclosed: false, labels: {} };
  let afterHeader = head;
  let level: Level | undefined;
  for (let tokens = 0; tokens < MAX_TOKENS; tokens++) {
    if (scan.time === undefined && takeTime(scan, parsed)) {
      if (!scan.enclosed && (level || !hasLabels(scan))) afterHeader = scan.rest;
      continue;
    }
    if (level) break;
    level = takeLevel(scan);
    if (level) afterHeader = scan.rest;
    else if (!takeLabel(scan)) break;
  }
  parsed.time = scan.time ?? parsed.time;
  if (level) {
    parsed.level = level;
    scan.rest = afterHeader;
    takeOrigin(scan);
    afterHeader = scan.rest;
    Object.assign(parsed.fields, scan.labels);
  }
  return text.slice(head.length - afterHeader.length);
}

function takeTime(scan: Scan, parsed: Parsed): boolean {
  const opens = scan.rest.startsWith('[');
  const stamp = leadingTime(opens ? scan.rest.slice(1) : scan.rest, parsed);
  if (!stamp) return false;
  // A date that cannot be placed stays in sight.
  if (stamp.time === undefined) {
    const length = stamp.length + (opens ? 2 : 0);
    if ('date' in scan.labels) return false;
    scan.labels.date = scan.rest.slice(0, length);
    return advance(scan, length);
  }
  scan.time = stamp.time;
  scan.enclosed ||= opens;
  return advance(scan, stamp.length + Number(opens));
}

function takeLevel(scan: Scan): Level | undefined {
  const match = LEVEL_WORD.exec(scan.rest);
  const { open, word = '', close } = match?.groups ?? {};
  const level = namedLevel(word);
  if (!match || !level || /^http$/i.test(word) || (open && !close)) return undefined;
  const after = scan.rest.slice(match[0].length);
  const capitals = word === word.toUpperCase();
  const timed = scan.time !== undefined || 'date' in scan.labels;
  const setApart = close !== undefined || /^(?::|\[\w+\]:| ?\||\t)/.test(after);
  const inPosition = ALSO_PROSE.test(word)
    ? capitals && timed
    : capitals || setApart || (timed && !hasLabels(scan) && USUAL_LEVEL.test(word));
  if (!inPosition) return undefined;
  if (close && !open) scan.enclosed = false;
  advance(scan, match[0].length);
  return level;
}

function takeLabel(scan: Scan): boolean {
  const { rest, labels } = scan;
  const bracketed = BRACKETED.exec(rest);
  if (bracketed) {
    const tag = (bracketed[1] ?? '').trim();
    if (/^\d{1,10}$/.test(tag) && scan.time !== undefined) labels.pid = Number(tag);
    else labels.tag = labels.tag === undefined ? tag : `${labels.tag} ${tag}`;
    return advance(scan, bracketed[0].length);
  }
  // Without a time or a tag before it, a number or name is the start of a sentence.
  if (scan.time === undefined && !hasLabels(scan)) return false;
  const pid = PROCESS_ID.exec(rest)?.[0];
  if (pid && !('pid' in labels)) {
    labels.pid = Number(pid);
    return advance(scan, pid.length);
  }
  const logger = LOGGER_NAME.exec(rest)?.[0];
  if (!logger || 'logger' in labels) return false;
  labels.logger = logger;
  return advance(scan, logger.length);
}

function takeOrigin(scan: Scan): void {
  const { labels } = scan;
  const enclosed = scan.enclosed ? /^([^\s\]]+)\]/.exec(scan.rest) : null;
  if (enclosed?.[1]) {
    labels.logger = enclosed[1];
    advance(scan, enclosed[0].length);
    return;
  }
  const match = ORIGIN.exec(scan.rest);
  if (!match?.groups) return;
  const { thread, logger, name, pid } = match.groups;
  if (thread) labels.thread = thread.trim();
  else if (logger && labels.tag !== undefined) {
    labels.thread = labels.tag;
    delete labels.tag;
  }
  if (logger ?? name) labels.logger = logger ?? name ?? '';
  if (pid) labels.pid = Number(pid);
  scan.rest = scan.rest.slice(match[0].length);
}

function hasLabels(scan: Scan): boolean {
  return Object.keys(scan.labels).length > 0;
}

function advance(scan: Scan, length: number): true {
  const closes = scan.enclosed && scan.rest[length] === ']';
  if (closes) scan.enclosed = false;
  scan.rest = scan.rest.slice(length + Number(closes)).replace(GAP, '');
  return true;
}
