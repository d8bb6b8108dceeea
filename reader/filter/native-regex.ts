// Rewrites a simple RE2 pattern for JavaScript's own engine, which is many times quicker than RE2 in JavaScript.
//
// That engine backtracks, so a pattern is simple only if its work on a text has a small bound: one unbounded
// repeat at most, of a single character, and few other choices. With such a repeat it is given short texts only.
const MAX_CHOICES = 32;
const MAX_REPEATED_CHARS = 1024;

const PLAIN = String.raw`[^\\\[\]^$.|?*+(){}]|\\[!-/:-@[-\x60{-~]`;
const MEMBER = String.raw`(?:[^\\\[\]^-]|\\[!-/:-@[-\x60{-~])`;
const TOKEN = new RegExp(
  String.raw`(?<atom>${PLAIN}|\.|\\[dDwWsS]|\[\^?(?:${MEMBER}(?:-${MEMBER})?|\\[dw])+\])` +
    String.raw`(?:(?<repeat>[*+?]|\{(?<least>\d{1,2})(?<most>,\d{0,2})?\})\??)?|(?<mark>[$^|]|\\b|\((?:\?:)?|\)\??)`,
  'uy',
);
const CLASSES: Record<string, string> = { '\\s': '[\\t\\n\\f\\r ]', '\\S': '[^\\t\\n\\f\\r ]' };

export interface NativeRegex {
  source: string;
  flags: string;
  /** The longest text that it may be given. */
  maxChars: number;
  /** It has no anchor and matches no newline, so it finds the same in many lines joined as in each. */
  scans: boolean;
}

/** For a pattern that RE2 has accepted. Undefined unless it is simple. */
export function nativeRegex(pattern: string): NativeRegex | undefined {
  const [prefix = '', modes = ''] = /^\(\?(i|is)\)/.exec(pattern) ?? [];
  const flags = modes.includes('i') ? 'iu' : 'u';
  let [source, choices, repeats, scans] = ['', 1, 0, true];
  for (TOKEN.lastIndex = prefix.length; TOKEN.lastIndex < pattern.length; ) {
    const { atom, repeat = '', least, most, mark } = TOKEN.exec(pattern)?.groups ?? {};
    const token = atom ?? mark;
    // The two engines disagree on whether the Kelvin sign is a word character when case is ignored.
    if (token === undefined || (flags === 'iu' && /\\[wWb]/.test(token))) return undefined;
    const written =
      token === '.'
        ? modes.includes('s')
          ? '[^]'
          : '[^\\n]'
        : (CLASSES[token] ?? token.replace(/\\([^\w]|_)/g, asCode));
    if (repeat === '*' || repeat === '+' || most === ',') repeats++;
    else if (most) choices *= Number(most.slice(1)) - Number(least) + 1;
    else if (repeat === '?' || mark === '|' || mark === ')?') choices *= 2;
    scans &&= atom ? !new RegExp(written, flags).test('\n') : mark !== '^' && mark !== '$';
    source += written + repeat;
  }
  if (repeats > 1 || choices > MAX_CHOICES) return undefined;
  return {
    source,
    flags,
    scans,
    maxChars: repeats > 0 ? Math.floor(MAX_REPEATED_CHARS / Math.sqrt(choices)) : Number.POSITIVE_INFINITY,
  };
}

/** JavaScript refuses an escape that is not needed. */
function asCode(_escape: string, character: string): string {
  return `\\x${character.charCodeAt(0).toString(16)}`;
}
