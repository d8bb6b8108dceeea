// Reads the ANSI colour sequences in text, for terminals and for the page.

// biome-ignore lint/suspicious/noControlCharactersInRegex: colour sequences are the ones let through
const COLOUR_SEQUENCE = /\x1b\[([\d;:]*)m/;
// The rest can hide text, make it blink, or switch the Linux console to another character set.
const PLAIN_COLOUR_CODE = /^([0-479]|2[23479]|[34][0-79]|(9|10)[0-7])$/;
const EXTENDED_COLOUR = /^[34]8;(5;\d{1,3}|2(;\d{1,3}){3})$/;
// Anything but plain numbers between semicolons: colons, leading zeros and numbers left out.
const UNUSUAL = /[^\d;]|(?:^|;)(?:0\d|;|$)/;

export interface ColourRun {
  /** What changes before the text, such as `1`, `31` or `38;5;208`. */
  codes: string[];
  /** Not yet printable. */
  text: string;
}

/** Splits text at its SGR sequences, of which it keeps only colours and emphasis. */
export function colourRuns(styled: string): ColourRun[] {
  const [first = '', ...parts] = styled.split(COLOUR_SEQUENCE);
  const runs: ColourRun[] = [{ codes: [], text: first }];
  for (let at = 0; at < parts.length; at += 2)
    runs.push({ codes: colourCodes(parts[at] ?? ''), text: parts[at + 1] ?? '' });
  return runs;
}

function colourCodes(parameters: string): string[] {
  if (PLAIN_COLOUR_CODE.test(parameters)) return [parameters];
  const items = parameters.split(';');
  const codes: string[] = [];
  for (let at = 0; at < items.length; ) {
    // 38, 48 and 58 take the numbers after them: a palette index, or red, green and blue.
    const length = /^0*[345]8$/.test(items[at] ?? '') ? (Number(items[at + 1]) === 2 ? 5 : 3) : 1;
    const code = items.slice(at, at + length).join(';');
    codes.push(
      UNUSUAL.test(code)
        ? code.replaceAll(';', ':').replace(':2::', ':2:').split(':').map(Number).join(';')
        : code,
    );
    at += length;
  }
  return codes.filter((code) => PLAIN_COLOUR_CODE.test(code) || EXTENDED_COLOUR.test(code));
}
