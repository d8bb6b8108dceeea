// What the text of a pattern means, as a regex on the message. The store's patterns are made to agree with it.
import { quoteRegex } from './filter.ts';
import { JOINER, REST, VALUE, WILDCARD, WORD } from './words.ts';

/** Stands between an exception's type and its place. */
const AT = ` ${REST} at `;
const PYTHON = 'File "';
/** How a frame of a stack trace starts: in JavaScript, .NET, Java, Python and Go. */
const FRAME_STARTS = ['    at ', '   at ', '\tat ', `  ${PYTHON}`, '\t/'];
const BEFORE_PLACE = '(?: {3,4}at |\\tat |  |\\t)';
/** Frames that say little about where a program went wrong. */
const LIBRARY =
  '<anonymous>\\)|node:|node_modules|Native Method|java\\.base|site-packages|/lib/python|/runtime/';
const PLACELESS_LINES = linesWithout(FRAME_STARTS);
const IS_LIBRARY = new RegExp(LIBRARY);
const START_OF_FRAME = new RegExp(`^${BEFORE_PLACE}`);
/** A name alone, else the words before the first colon or value. */
const EXCEPTION_TYPE = /^[A-Za-z][\w$.]{0,200}(?=:|$)|^[^:\d/<]{0,100}(?![^\s:"'(])/;
const SPACE = '[ \\t]';
const VALUES = `${VALUE}(?:${JOINER}+${VALUE})*`;

/** The pattern of a message with a stack trace: its type, and the innermost frame of the program's own. */
export function exceptionPattern(message: string): string | undefined {
  const [head = '', ...lines] = message.split('\n');
  const places = lines
    .filter((line) => FRAME_STARTS.some((start) => line.startsWith(start)) && !IS_LIBRARY.test(line))
    .map((line) => line.replace(START_OF_FRAME, ''));
  const place = places[0]?.startsWith(PYTHON) ? places.findLast((one) => one.startsWith(PYTHON)) : places[0];
  return place === undefined ? undefined : (EXCEPTION_TYPE.exec(head)?.[0].trimEnd() ?? '') + AT + place;
}

/** In RE2 syntax. */
export function patternRegex(pattern: string): string {
  const at = pattern.indexOf(AT);
  if (at >= 0) return exceptionRegex(pattern.slice(0, at), pattern.slice(at + AT.length));
  const isCut = pattern.endsWith(REST);
  const pieces = (isCut ? pattern.slice(0, -REST.length) : pattern).trimStart().split(WILDCARD);
  // Or the pattern of a bare number would take in every message of one word.
  const wildcard = new RegExp(WORD).test(pieces.join('')) ? `(?:${WORD}|${VALUES})` : `(?:${VALUES})`;
  const line = pieces.map((piece, index) => {
    const literal = quoteRegex(piece).replace(/[ \t]+/g, `${SPACE}+`);
    return index === pieces.length - 1 ? literal : literal + wildcard + (mayBeEmptyAfter(piece) ? '?' : '');
  });
  return `^${SPACE}*${line.join('')}${isCut ? '.*' : `${SPACE}*`}${PLACELESS_LINES}$`;
}

/** As in `user=` and `()`. */
export function mayBeEmptyAfter(text: string): boolean {
  return /[=(["']$/.test(text);
}

function exceptionRegex(type: string, place: string): string {
  const head = `^${quoteRegex(type)}${/\w$/.test(type) ? '\\b' : ''}`;
  const frame = `\\n${BEFORE_PLACE}${quoteRegex(place)}`;
  // Python prints the innermost frame last.
  return place.startsWith(PYTHON)
    ? `${head}(?s:.*)${frame}${linesWithout([`  ${PYTHON}`])}$`
    : `${head}.*${PLACELESS_LINES}${frame}(?:\\n|$)`;
}

/** Any number of further lines, with no such frame but a library's. */
function linesWithout(frameStarts: string[]): string {
  return `(?:\\n(?:${notStarting(frameStarts)}|.*(?:${LIBRARY}).*))*`;
}

/** A line that has none of these starts. RE2 has no lookahead. */
function notStarting(starts: string[]): string {
  const firsts = [...new Set(starts.map((start) => start.charAt(0)))];
  const further = firsts.flatMap((first) => {
    const rests = starts.filter((start) => start[0] === first).map((start) => start.slice(1));
    return rests.includes('') ? [] : [first + notStarting(rests)];
  });
  return `(?:${[`[^${firsts.join('')}\\n].*`, ...further].join('|')})?`;
}
