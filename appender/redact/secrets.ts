// What well-known credentials look like in text. Every pattern here runs in linear time.

export const MASK = '[redacted]';

/** How the name of a field that holds a secret ends. */
const NAME = [
  'pass(?:word|wd|phrase)(?:[_-]?(?:confirmation|hash))?|[_.]pass|pwd(?!=/)|secret|credentials?',
  '(?<!unexpected )token|(?:api|access|account|private|secret|signing|encryption|master|app)[_-]?key',
  'authorization|cookie|x-amz-signature',
].join('|');
const SECRET_NAME = new RegExp(`(?:${NAME})\\)?$`, 'i');

/** Not inside a word. A word does start after a written escape such as \n, and after a colour. */
const START = String.raw`(?:(?<![\w\\-])|(?<=\\[nrt]|\[[\d;]{1,16}m))`;
/** How a token begins, and how it goes on. */
const TOKEN_SHAPES: [RegExp, RegExp][] = [
  [/eyJ/, /[\w-]{8,}\.[\w-]{2,}\.[\w.-]*/], // JWT
  [/AKIA|ASIA|ABIA|ACCA/, /[A-Z0-9]{16}/], // AWS
  [/AIza|ya29\.|GOCSPX-/, /[\w-]{20,}/], // Google
  [/gh[pousr]_|github_pat_|glpat-/, /[\w-]{20,}/],
  [/xox[abeprs]-|xapp-/, /[\w-]{10,}/], // Slack
  [/[sr]k_live_|[sr]k_test_|whsec_/, /\w{16,}/], // Stripe
  [/sk-|pypi-/, /[\w-]{32,}/],
  [/npm_|hf_|dop_v1_/, /[A-Za-z0-9]{30,}/],
  [/SG\./, /[\w-]{20,}\.[\w-]{20,}/], // SendGrid
];
const TOKENS = new RegExp(
  `${START}(?:${TOKEN_SHAPES.map(([begin, rest]) => `(?:${begin.source})${rest.source}`).join('|')})`,
  'g',
);

/** The first group of each stays, and the rest of the match is the secret. */
const INTRODUCED = [
  /(-----BEGIN [A-Z ]{0,20}PRIVATE KEY(?: BLOCK)?-----)(?:[^"-]+|-(?!----END))*/g,
  /([Bb]earer |BEARER )(?![a-z]{1,19}(?![\w~+/=-]|\.\w))[\w.~+/=-]+/g,
  /(:\/\/[^\s:/"\\]*:)[^\s/"\\]+(?=@)/g,
  /(\/s\/[a-z2-7]{48}#)[0-9a-f]{64}/g,
  /([?&]sig=)[\w%+/=-]{16,}/g,
  /(hooks\.slack\.com\/services\/)[\w/]+/g,
  /(--(?:password|token|secret|api-key) )[^\s"'\\-][^\s"'\\]*/g,
];

// Dumps and terminals put markup and colours between a name and its value.
const TAG = '</?(?:span|code)[^<>]{0,200}>';
const MARKUP = String.raw`${TAG}|\x1b\[[\d;]{0,16}m|&nbsp;|[ \t]`;
const QUOTE = String.raw`\\{0,7}["']|&quot;`;
const ASSIGNMENT = new RegExp(
  String.raw`(?<name>${NAME})(?<closing>(?:${MARKUP}|${QUOTE}|\]){0,8})(?:=>|=&gt;|:(?!:)|=(?!=))` +
    `(?:${MARKUP}){0,40}(?<opening>${QUOTE})?(?<element><span[^<>]{0,200}>)?`,
  'gi',
);
/** A header's value has spaces in it. */
const HEADER = /authorization|cookie/i;
// biome-ignore-start lint/suspicious/noControlCharactersInRegex: a colour sequence ends a value
const HEADER_VALUE = /[^\r\n"'\\<\x1b]*/y;
const BARE_VALUE = /(?:[^\s"'\\<&\x1b,;)\]}]+|[,;)\]}](?![\s"',;)\]}]|\w{1,40}=|$))*/y;
// biome-ignore-end lint/suspicious/noControlCharactersInRegex: as above
const HINT = new RegExp(
  [
    NAME,
    ...TOKEN_SHAPES.map(([begin]) => begin.source),
    /bearer|:\\*\/\\*\/|private key|sig=|\/s\\*\/|hooks\.slack|\\u00[2-7]/.source,
  ].join('|'),
  'i',
);

/** Quick, and false for most lines. Holds for the JSON spelling of a text too. */
export function mayHoldSecret(text: string): boolean {
  return HINT.test(text);
}

export function isSecretName(name: string): boolean {
  return SECRET_NAME.test(name);
}

export function maskSecrets(text: string): string {
  if (!mayHoldSecret(text)) return text;
  const masked = INTRODUCED.reduce((rest, pattern) => rest.replace(pattern, `$1${MASK}`), text);
  return maskAssignments(masked.replace(TOKENS, MASK));
}

function maskAssignments(text: string): string {
  let masked = '';
  let copied = 0;
  for (const match of text.matchAll(ASSIGNMENT)) {
    const start = match.index + match[0].length;
    if (match.index < copied) continue;
    const { name = '', closing = '', opening, element } = match.groups ?? {};
    if (!opening && /^[[{]/.test(text.charAt(start))) continue;
    // In JSON behind a prefix, a masked number needs the quotes that its name has.
    const quote = opening ? '' : (/^\\*"$/.exec(closing)?.[0] ?? '');
    const end = opening
      ? quotedEnd(text, start, opening, element !== undefined)
      : bareEnd(text, start, name, quote);
    if (end === start) continue;
    masked += `${text.slice(copied, start)}${quote}${MASK}${quote}`;
    copied = end;
  }
  return masked + text.slice(copied);
}

function bareEnd(text: string, start: number, name: string, quote: string): number {
  const value = quote ? /[^\s,\]}]*/y : HEADER.test(name) ? HEADER_VALUE : BARE_VALUE;
  value.lastIndex = start;
  value.test(text);
  return value.lastIndex;
}

/** Where the closing quote is, else the end of the line. In markup the value ends with its element. */
function quotedEnd(text: string, start: number, quote: string, inMarkup: boolean): number {
  for (let at = start; at < text.length; at++) {
    if (text[at] === '\n' || text.startsWith(inMarkup ? '</span' : quote, at)) return at;
    // An escape is one backslash in plain quotes, two where the quotes are themselves escaped, and so on.
    if (text[at] === '\\' && !inMarkup)
      at += text.startsWith(quote, at + quote.length) ? 2 * quote.length - 1 : 1;
  }
  return text.length;
}
