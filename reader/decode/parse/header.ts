// Reads the start of a text line of no fixed layout as a sequence of parts: a time, a level, and whatever a logger
// puts around them. The other parts count only if a level follows, so a sentence keeps all its words.
import type { Fields, Level } from '../entry.ts';
import { setField } from './flatten.ts';
import { letterLevel, namedLevel } from './level.ts';
import { typed } from './logfmt.ts';
import type { Parsed } from './parsed.ts';
import { leadingTime } from './time.ts';

const MAX_HEADER_LENGTH = 400;
const MAX_PARTS = 14;

const GAP = /^(?:[ \t]*(?:\||-{1,3}(?=\s)|:(?!:)))?[ \t]*/;
/** What follows a tick is the name of a test that passed. */
const SYMBOL =
  /^(?![✓✔✅])(?:[\u2190-\u2bff]|\ufe0f|\u200d|\p{Extended_Pictographic}){1,4} *|^[*>!=]{1,4} (?=\[[A-Za-z]+\]|[A-Z]{4,}:)/u;
const LEVEL_WORD =
  /^(?<open>[[<(] ?)?(?<word>[A-Za-z]{3,11})(?:\[\d{4}\]|\/[\w-]+)?(?<close> *[\]>)])?(?=$|[\s:|[])/;
const LEVEL_LETTER = /^(?:\[([A-Z])\]|<([A-Z])>|([A-Z])(?= ?\|))/;
const BRACKETED = /^\[((?:[^[\]\n]|\[[^[\]\n]{0,40}\]){0,120})\]/;
const PAIR = /^([A-Za-z_][\w.-]*)=([^\s"]*) /;
const PROCESS_ID = /^(?:#(?=\d))?(\d{1,10})(?=[ |\t])|^\((\d{1,10})\)/;
/** A logger's or thread's name, where a word of a sentence could not stand. */
const NAME =
  /^(?:[\w.-]+(?=:[A-Z]+:)|[\w./-]+\.go:\d+:\w+\(\)|[A-Z]+-\w+(?= )|[\w-]+(?:[.@/:$#]+[\w-]+)+|\w+_\w*|root\b|[\w-]+(?= - | ?\||\t| {2})|[\w.-]+\[\d+\]|\([\w.:-]+\)|(?:[A-Za-z]+-?\d[\w-]*|[A-Z]?[a-z]+[A-Z]\w*|[\da-f]{8}[\da-f-]*)(?= ))/;
const UNKNOWN_ZONE = /^[A-Z]{2,4}T\b/;
/** An ordinary word is a name only right before a level in capitals. */
const WORD_BEFORE_LEVEL = /^([A-Za-z][a-z-]*):? +(?=\[?[A-Z]{4,8}\b)/;
const SENTENCE_BEFORE =
  /^(?:an?|the|no|not|any|all|some|one|this|that|is|was|are|ha[sd]|got|gets?|saw|sees?|sen[td]s?|found|hit|set|use|enable|disable|ignore|returns?|expect|to|in|on|at|of|for|with|from|if|and|or|level|status|state|last|first|new|another|unknown|[a-z]{2,}[^e]ed|(?:us|sett|enabl|disabl|ignor|send|gett|return|skipp|logg|count|filter|clear|expect)ing)$/i;
const SENTENCE_AFTER =
  /^\S+ +[A-Z]+(?:$| (?:from|level|lines?|logs?|logging|messages?|entries|events|mode|state|status|count|rate|is|was|were|and|or|to)\b)/;
/** These are levels only in capitals and beside a time. */
const ALSO_PROSE = /^(?:log|note|config|success|fail|exception|alert|fine|panic)$/i;
const USUAL_LEVEL = /^(?:trace|debug|info|warn|warning|error|fatal)$/;
/** What log4j, tracing, loguru and pino-pretty put between the level and the message. */
const ORIGIN =
  /^(?:\[(?<thread>[^\]\n]{1,80})\] +)?(?:(?<logger>[\w$<>]+(?:(?:\.|::?)[\w$<>]+)+)(?: +- |(?<=::\w+): )|\((?:(?<name>[^()/\n]{1,80})\/)?(?<pid>\d+)(?: on \S+)?\): )/;

interface Scan {
  rest: string;
  time: number | undefined;
  /** Whether the time could as well be a number or start a sentence, so that it too counts only with a level. */
  doubtful: boolean;
  /** Whether a bracket is open, as in `[05:06:07 INF]`. */
  enclosed: boolean;
  /** What stands before the level. */
  labels: Fields;
}

/** Gives the text after the header. A line with neither time nor level is given back whole. */
export function readHeader(text: string, parsed: Parsed): string {
  const head = text.slice(0, MAX_HEADER_LENGTH);
  const start = head.trimStart();
  const rest = /^[\w[]/.test(start) ? start : start.replace(SYMBOL, '');
  const scan: Scan = { rest, time: undefined, doubtful: false, enclosed: false, labels: {} };
  let afterHeader = head;
  let level: Level | undefined;
  for (let parts = 0; parts < MAX_PARTS; parts++) {
    if (scan.time === undefined && takeTime(scan, parsed, level !== undefined)) {
      if (!scan.enclosed && (level || !(scan.doubtful || hasLabels(scan)))) afterHeader = scan.rest;
      continue;
    }
    if (level) break;
    level = takeLevel(scan) ?? takeLetter(scan);
    if (level) afterHeader = scan.rest;
    else if (!takeLabel(scan)) break;
  }
  if (level || !scan.doubtful) parsed.time = scan.time ?? parsed.time;
  if (level) {
    parsed.level = level;
    scan.rest = afterHeader;
    takeOrigin(scan);
    afterHeader = scan.rest;
    for (const name in scan.labels) setField(parsed.fields, name, scan.labels[name] ?? null);
  }
  return text.slice(head.length - afterHeader.length);
}

function takeTime(scan: Scan, parsed: Parsed, afterLevel: boolean): boolean {
  const opens = scan.rest.startsWith('[');
  const stamp = leadingTime(opens ? scan.rest.slice(1) : scan.rest, parsed);
  if (!stamp || (stamp.doubtful && !opens && afterLevel)) return false;
  // A date that cannot be placed stays in sight.
  if (stamp.time === undefined) {
    const length = stamp.length + (opens ? 2 : 0);
    if ('date' in scan.labels) return false;
    scan.labels.date = scan.rest.slice(0, length);
    return advance(scan, length);
  }
  scan.time = stamp.time;
  scan.doubtful = stamp.doubtful;
  scan.enclosed ||= opens;
  return advance(scan, stamp.length + Number(opens));
}

function takeLevel(scan: Scan): Level | undefined {
  const match = LEVEL_WORD.exec(scan.rest);
  if (!match?.groups) return undefined;
  const { open, word = '', close } = match.groups;
  const level = namedLevel(word);
  if (!level || /^http$/i.test(word) || (open && !close)) return undefined;
  const after = scan.rest.slice(match[0].length);
  const capitals = word === word.toUpperCase();
  const timed = isTimed(scan);
  const setApart = close !== undefined || /^(?::|\[\w+\]:| ?\||\t)/.test(after);
  const inPosition = ALSO_PROSE.test(word)
    ? timed && (capitals || open !== undefined)
    : capitals || setApart || (timed && !scan.doubtful && !hasLabels(scan) && USUAL_LEVEL.test(word));
  if (!inPosition) return undefined;
  if (close && !open) scan.enclosed = false;
  advance(scan, match[0].length);
  return level;
}

/** Without a time before it, `[D]` is as likely a choice in a menu. */
function takeLetter(scan: Scan): Level | undefined {
  const match = isTimed(scan) ? LEVEL_LETTER.exec(scan.rest) : null;
  const letter = match?.[1] ?? match?.[2] ?? match?.[3];
  const level = letter === 'A' ? undefined : letterLevel(letter);
  if (match && level) advance(scan, match[0].length);
  return level;
}

function takeLabel(scan: Scan): boolean {
  const { rest, labels } = scan;
  const bracketed = rest[0] === '[' && BRACKETED.exec(rest);
  if (bracketed) {
    const tag = (bracketed[1] ?? '').trim();
    if (/^\d{1,10}$/.test(tag) && scan.time !== undefined) labels.pid = Number(tag);
    else addLabel(labels, 'tag', tag);
    return advance(scan, bracketed[0].length);
  }
  // Without a time or a tag before it, a number or name is the start of a sentence.
  if (scan.time === undefined && !hasLabels(scan)) return false;
  const pair = PAIR.exec(rest);
  if (pair?.[1]) {
    setField(labels, pair[1], typed(pair[2] ?? ''));
    return advance(scan, pair[0].length);
  }
  const id = PROCESS_ID.exec(rest);
  if (id && !('tid' in labels) && !SENTENCE_AFTER.test(rest)) {
    labels['pid' in labels ? 'tid' : 'pid'] = Number(id[1] ?? id[2]);
    return advance(scan, id[0].length);
  }
  const zone = isTimed(scan) && !hasLabels(scan) ? UNKNOWN_ZONE.exec(rest)?.[0] : undefined;
  if (zone) {
    labels.zone = zone;
    return advance(scan, zone.length);
  }
  const name = NAME.exec(rest)?.[0] ?? (isTimed(scan) ? plainName(rest) : undefined);
  if (!name || ('logger' in labels && !isTimed(scan))) return false;
  addLabel(labels, 'logger' in labels ? 'tag' : 'logger', name);
  return advance(scan, name.length);
}

function plainName(text: string): string | undefined {
  const word = WORD_BEFORE_LEVEL.exec(text)?.[1];
  return word && !SENTENCE_BEFORE.test(word) && !SENTENCE_AFTER.test(text) ? word : undefined;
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

function addLabel(labels: Fields, name: string, value: string): void {
  labels[name] = labels[name] === undefined ? value : `${labels[name]} ${value}`;
}

function isTimed(scan: Scan): boolean {
  return scan.time !== undefined || 'date' in scan.labels;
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
