// How patterns see a message's first line: as words, values and the marks between them.

/** In a pattern: one word, or values in a row. */
export const WILDCARD = '<*>';
/** In a pattern: the rest of the line. */
export const REST = '<…>';

const MARKS = ',;:=()[]{}<>"\'|';
const ENDS = ` \\t\\n${MARKS.replace(/[[\]]/g, '\\$&')}`;
/** Parts of dates and sizes, and the words inside our own two signs, which a message must not be able to spell. */
const NAMED_VALUES =
  'Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec|Mon|Tue|Wed|Thu|Fri|Sat|Sun|[kKMGT]?i?B|[*…]';

// These three are in RE2 and JavaScript syntax.
export const WORD = `[^${ENDS}]+`;
/** A word with a digit, or a path. */
export const VALUE = `(?:(?:/|[^${ENDS}\\d]*\\d)[^${ENDS}]*|${NAMED_VALUES})`;
/** What may stand between values that count as one, as in a list, a date or an address. */
export const JOINER = '[ \\t,:]';

const MAX_TOKENS = 160;
const MAX_WORD = 100;
const LONGEST_NAMED = 3;
const IS_NAMED = new RegExp(`^(?:${NAMED_VALUES})$`);
const [LETTER, DIGIT, MARK] = [0, 1, 2];
const CLASSES = Uint8Array.from({ length: 128 }, (_, code) => {
  const character = String.fromCharCode(code);
  return /\d/.test(character) ? DIGIT : ` \t\n${MARKS}`.includes(character) ? MARK : LETTER;
});
const [SLASH, NEWLINE] = [0x2f, 0x0a];

export function firstLine(text: string): string {
  const end = text.indexOf('\n');
  return end < 0 ? text : text.slice(0, end);
}

/** Each value is WILDCARD, and each stretch of space is one space. A long line ends in REST. */
export function tokensOf(line: string): string[] {
  const tokens: string[] = [];
  for (let at = 0; at < line.length; ) {
    const start = at;
    let hasDigit = false;
    for (; at < line.length && classAt(line, at) !== MARK; at++) hasDigit ||= classAt(line, at) === DIGIT;
    if (at === start && isSpace(line, at)) {
      while (isSpace(line, at)) at++;
      if (start > 0 && at < line.length) tokens.push(' ');
    } else if (at === start) tokens.push(line.charAt(at++));
    else if (hasDigit || line.charCodeAt(start) === SLASH) tokens.push(WILDCARD);
    else if (at - start > MAX_WORD) return [...tokens, REST];
    else {
      const word = line.slice(start, at);
      tokens.push(word.length <= LONGEST_NAMED && IS_NAMED.test(word) ? WILDCARD : word);
    }
    if (tokens.length >= MAX_TOKENS) return [...tokens, REST];
  }
  return tokens;
}

/** Of a token: neither a mark nor one of the two signs. */
export function isWord(token: string): boolean {
  return classAt(token, 0) !== MARK;
}

/** A 53-bit hash of the first line without its values, many times quicker than `tokensOf`. */
export function formOf(text: string): number {
  let [high, low] = [1, 2];
  let [word, isValue] = [0, false];
  for (let at = 0; at <= text.length; at++) {
    const code = at < text.length ? text.charCodeAt(at) : NEWLINE;
    const kind = code < 128 ? CLASSES[code] : LETTER;
    if (kind !== MARK) {
      if (kind === DIGIT || (code === SLASH && word === 0)) isValue = true;
      word = (Math.imul(word ^ code, 0x01000193) + 1) | 0;
      continue;
    }
    if (isValue) word = 1;
    high = Math.imul(high ^ word, 0x9e3779b1) + code;
    high ^= high >>> 15;
    low = Math.imul((low + word) ^ code, 0x85ebca6b);
    low ^= low >>> 13;
    if (code === NEWLINE) break;
    word = 0;
    isValue = false;
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}

function classAt(text: string, at: number): number | undefined {
  const code = text.charCodeAt(at);
  return code < 128 ? CLASSES[code] : LETTER;
}

function isSpace(text: string, at: number): boolean {
  return text[at] === ' ' || text[at] === '\t';
}
