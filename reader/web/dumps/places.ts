// Finds the places in source files that a compiler's diagnostic or a stack frame names.

export interface FoundPlace {
  start: number;
  end: number;
  file: string;
  line: number;
}

const MAX_PLACES = 200;
/** A bare name could be a host before its port, so it must end as source files do. */
const SOURCE =
  /\.(?:[cm]?[jt]sx?|vue|svelte|astro|s?css|html|json|py|e?rb|rake|php|go|rs|java|kt|scala|cs|fs|swift|dart|exs?|lua|zig|[ch](?:pp|xx|[ch])?)$/;
const PLACE = new RegExp(
  [
    // Python
    String.raw`(?<=File ")(?<quoted>[^"\n]{1,400})", line (?<quotedLine>\d{1,7})`,
    // a.ts:3:7, a.ts(3,7), a.cs:line 3 and a.php on line 3
    String.raw`(?<![^\s("'[])(?<url>file://(?:/(?=[A-Za-z]:))?)?(?<file>(?:[A-Za-z]:)?(?:[^\s:()"'[]|(?<=[/\\])[([][\w.-]{1,40}[)\]]){1,400})(?::(?:line )?|\((?=[\d,]+\))| on line )(?<line>\d{1,7})(?::\d{1,7}|(?:,\d{1,7}){0,3}(?<=\([\d,]+)\))?`,
  ].join('|'),
  'g',
);

export function placesIn(text: string): FoundPlace[] {
  const places: FoundPlace[] = [];
  for (const match of text.matchAll(PLACE)) {
    const { quoted, quotedLine, url, file = '', line } = match.groups ?? {};
    const path = quoted ?? (url ? decoded(file) : file);
    if (!SOURCE.test(path)) continue;
    const end = match.index + (quoted ?? match[0]).length;
    if (places.push({ start: match.index, end, file: path, line: Number(quotedLine ?? line) }) === MAX_PLACES)
      break;
  }
  return places;
}

function decoded(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}
