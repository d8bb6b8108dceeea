// What a terminal takes for one escape sequence.
// biome-ignore-all lint/suspicious/noControlCharactersInRegex: control characters are the subject here

export const ESCAPE_SEQUENCE = new RegExp(
  [
    /(?:\x1b\[|\x9b)[0-?]*[ -/]*[@-~]?/,
    // A title, link or other string. One that never ends is left as text, less its introducer.
    /\x1b[\]PX^_][^\x07\x1b\x9c\n]*(?:\x07|\x1b\\|\x9c)/,
    /\x1b[ -/]*[0-~]?/,
  ]
    .map((part) => part.source)
    .join('|'),
  'g',
);
