// A string as JSON, for the paths that write a line of JSON for every line logged.

// biome-ignore lint/suspicious/noControlCharactersInRegex: JSON escapes these
const NEEDS_ESCAPE = /["\\\x00-\x1f\ud800-\udfff]/;

/** Quicker than JSON.stringify for the short, plain strings that logs are made of. */
export function quote(text: string): string {
  return NEEDS_ESCAPE.test(text) ? JSON.stringify(text) : `"${text}"`;
}
