// What containers, task runners and the like put before a program's line. Appenders look through it to group
// lines, and readers to parse them. To add a prefix, add a row.

export interface Unprefixed {
  /** The line as the program wrote it. */
  body: string;
  /** The same for all lines of one writer. */
  origin: string;
  /** The groups of the prefix's pattern. */
  parts: Record<string, string | undefined>;
  /** The program's line goes on in the next one. */
  partial: boolean;
  kind: Kind;
}

/**
 * A `doubtful` prefix may as well be part of the text, as `name | text` may be the row of a table.
 * A `header` has a layout of its own, by which readers take it from a block's first line.
 */
export type Kind = 'certain' | 'doubtful' | 'header';

export const DOCKER_JSON_START = '{"log":"';

const CLOCK = String.raw`\d\d:\d\d:\d\d(?:\.\d{1,9})?`;
const STAMP = String.raw`(?<time>\d{4}-\d\d-\d\dT[\d:]{8}(?:\.\d{7,9}|(?:\.\d{1,9})?(?=\S{1,6} std(?:out|err) [FP]\b))(?:Z|[+-][\d:]{5}))(?: (?<stream>stdout|stderr) (?<flag>[FP]))?(?: |$)`;
const NO_LEVEL = String.raw`(?!(?:trace|debug|verbose|info|notice|warn|warning|error|err|crit|critical|fatal|TRACE|DEBUG|INFO|NOTICE|WARN|WARNING|ERROR|CRITICAL|FATAL|SEVERE)[\] :])`;
const NAME = String.raw`[a-z][\w.-]{0,127}`;
const BAR = String.raw` {1,64}\|(?: |$)`;
const POD = '(?:(?<namespace>[a-z][a-z0-9-]{0,62}) )??(?<pod>[a-z][a-z0-9-]{0,200}';
const IN_POD = ' (?<container>[a-z][a-z0-9-]{0,62}) ';

const PREFIXES = (
  [
    // kubectl --prefix
    ['certain', String.raw`\[pod/(?<pod>[\w.-]{1,253})/(?<container>[\w.-]{1,253})\](?: |$)`],
    // --timestamps, and the CRI's log files
    ['certain', STAMP],
    // pm2 and foreman, then Compose
    ['certain', String.raw`(?:\d{1,4}\||[\d:]{8} (?=\w{1,40}\.\d))(?<container>${NAME})${BAR}`],
    ['certain', String.raw`(?<container>[A-Za-z][\w.-]{0,127}[-_.]\d{1,6})${BAR}`],
    ['doubtful', `${NO_LEVEL}(?<container>${NAME})${BAR}`],
    // concurrently, npm-run-all, and the tags of Rails
    ['doubtful', String.raw`\[${NO_LEVEL}(?<tag>\d{1,2}|[a-z]|(?![\d:.-]+\])[\w@][\w@/:.-]{1,63}) {0,32}\] `],
    // Turborepo, then pnpm
    ['doubtful', String.raw`(?<prefix>[@a-z][\w@/.-]{0,80}[:#]${NO_LEVEL}[a-z][\w:-]{0,40}:)(?: |$)`],
    ['doubtful', String.raw`(?<prefix>[a-z][\w-]{0,40}/[\w/-]{1,80} ${NO_LEVEL}[a-z][\w:-]{0,40}:)(?: |$)`],
    // stern. Kubernetes makes up names without vowels. A numbered name could start a sentence.
    ['doubtful', `${POD}-[b-df-hj-np-tv-z0-9]{5})${IN_POD}`],
    [
      'doubtful',
      String.raw`${POD}-\d{1,3})${IN_POD}(?=\{"|\w+=|\[?\d{4}-|\s|Traceback |[\w.]{0,200}(?:Error|Exception)\b)`,
    ],
    // grep
    [
      'doubtful',
      String.raw`(?<file>(?:[\w./~-]{1,200}\.(?:log|out|err|txt|jsonl|ndjson)|/var/log/[\w./-]{1,80})(?:[.-][\w.-]{1,24})?):(?!\d+:\d+: )(?:(?!\d\d?:\d\d:\d\d(?!:))(?<line>\d{1,10}):)?`,
    ],
    // syslog and journalctl, then logcat
    [
      'header',
      String.raw`(?:<\d{1,3}>)?(?:[A-Z][a-z]{2} [ \d]?\d ${CLOCK}|\d{4}-\d\d-\d\dT${CLOCK}[+-]\d\d:?\d\d) ${NO_LEVEL}(?<app>(?:[\w.-]{1,255} )?${NO_LEVEL}[\w./()@-]{1,80}(?:\[[\w.]{1,40}\])?):(?: |$)`,
    ],
    ['header', String.raw`(?:\d{4}-)?\d\d-\d\d ${CLOCK} {1,8}(?<app>\d+ +\d+ [VDIWEFA] [^:]{0,80}):(?: |$)`],
  ] satisfies [Kind, string][]
).map(([kind, source]) => ({ kind, pattern: new RegExp(`^${source}`) }));

/** Two plain words, a pair, or a date and a space. */
const NO_PREFIX = String.raw`[a-z]+(?:=| [^\s|-]+(?: |$))|\d\d\d\d-\d\d-\d\d \S+ [^ \d]`;
/** Most lines have no prefix, which one search tells sooner than many. */
const ANY_PREFIX = new RegExp(
  `^(?!${NO_PREFIX})(?:${PREFIXES.map(({ pattern }) => pattern.source.slice(1).replace(/\(\?<\w+>/g, '(?:')).join('|')})`,
);

/** Takes off the outermost prefix. */
export function splitPrefix(line: string): Unprefixed | undefined {
  if (line[0] === '{') return line.startsWith(DOCKER_JSON_START) ? fromDockerJson(line) : undefined;
  if (!ANY_PREFIX.test(line)) return undefined;
  for (const { kind, pattern } of PREFIXES) {
    const match = pattern.exec(line);
    if (!match?.groups) continue;
    const parts = match.groups;
    const { pod = '', container = '', stream, tag, prefix, file, app } = parts;
    const body = line.slice(match[0].length);
    return {
      // rsyslog spells a tab so.
      body: kind === 'header' ? body.replace(/^#011/, '\t') : body,
      origin: `/${pod}/${stream ?? tag ?? prefix ?? file ?? app ?? container}`,
      parts,
      partial: parts.flag === 'P',
      kind,
    };
  }
  return undefined;
}

function fromDockerJson(line: string): Unprefixed | undefined {
  try {
    const { log, stream, time, ...others } = JSON.parse(line);
    if (typeof log !== 'string' || typeof time !== 'string' || Object.keys(others).length > 0)
      return undefined;
    if (stream !== 'stdout' && stream !== 'stderr') return undefined;
    return {
      body: log.replace(/\r?\n$/, ''),
      origin: `//${stream}`,
      parts: { stream, time },
      partial: !log.endsWith('\n'),
      kind: 'certain',
    };
  } catch {
    return undefined;
  }
}
