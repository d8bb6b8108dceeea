// The fixed layouts of well-known text logs. To add one, add a row.
import type { Level } from '../entry.ts';
import { statusLevel } from './access.ts';
import { letterLevel, namedLevel, syslogLevel } from './level.ts';
import { typed } from './logfmt.ts';
import type { Parsed } from './parsed.ts';
import { headerTime } from './time.ts';

interface Layout {
  /** Matches what comes before the message. `time` and `level` are read, and other groups become fields. */
  pattern: RegExp;
  level?: (written: string) => Level | undefined;
  /** What follows is another program's line, which may have a layout of its own. */
  relays?: boolean;
  /** For a line that is all fields. */
  message?: (groups: Record<string, string | undefined>) => string;
}

export interface Matched {
  rest: string;
  relays: boolean;
}

/** No layout is longer, so no pattern ever sees more. */
const MAX_LAYOUT_LENGTH = 8192;
const NUMERIC_FIELDS = new Set(['pid', 'tid', 'status', 'bytes', 'connection', 'event_id']);
const REDIS_LEVELS: Record<string, Level> = { '.': 'debug', '-': 'debug', '*': 'info', '#': 'warn' };

const CLOCK = String.raw`\d\d:\d\d:\d\d(?:[.,]\d+)?`;
const ISO = String.raw`\d{4}-\d\d-\d\dT${CLOCK}(?:Z|[+-]\d\d:?\d\d)`;
const QUOTED = String.raw`(?:[^"\\]|\\.)*`;
const SYSLOG_TAG = String.raw`(?<app>[\w./()@-]+)(?:\[(?<pid>[\w.]+)\])?: `;
const NOT_A_LEVEL = String.raw`(?!(?:[A-Z]{3,8}|trace|debug|info|warn|warning|error|fatal)\b[ :])`;

const priority = (written: string): Level | undefined => syslogLevel(Number(written) % 8);

function layout(pattern: string, options: Omit<Layout, 'pattern'> = {}): Layout {
  return { pattern: new RegExp(`^${pattern}`), level: namedLevel, ...options };
}

const LAYOUTS: Layout[] = [
  // syslog, RFC 5424
  layout(
    String.raw`<(?<level>\d{1,3})>1 (?<time>\S+) (?<host>\S+) (?<app>\S+) (?<pid>\S+) (?<msgid>\S+) (?<data>-|(?:\[(?:[^\]\\]|\\.)*\])+)(?: \ufeff?|$)`,
    { level: priority, relays: true },
  ),
  // syslog, RFC 3164, and journalctl
  layout(
    String.raw`(?:<(?<level>\d{1,3})>)?(?<time>[A-Z][a-z]{2} [ \d]?\d ${CLOCK}) ${NOT_A_LEVEL}(?:(?<host>[\w.-]+) )?${NOT_A_LEVEL}${SYSLOG_TAG}`,
    { level: priority, relays: true },
  ),
  // The same with a full date, as from rsyslog and Heroku. Two words and a colon alone could be a sentence.
  layout(
    String.raw`(?:<(?<level>\d{1,3})>)?(?=\S+\.\d{6}[+-]\S+ \S+ \S+: |\S+ (?:\S+ )?(?:[^\s[]+\[[\w.]+\]|kernel): )(?<time>${ISO}) ${NOT_A_LEVEL}(?:(?<host>[\w.-]+) )?${NOT_A_LEVEL}${SYSLOG_TAG}`,
    { level: priority, relays: true },
  ),
  // systemd's level prefix
  layout('<(?<level>[0-7])>', { level: priority, relays: true }),
  // glog and klog
  layout(String.raw`(?<level>[IWEF])(?<time>\d{4,8} ${CLOCK}) +(?<tid>\d+) (?<caller>[^\s\]]+)\] `, {
    level: letterLevel,
  }),
  // Tornado and Jupyter
  layout(String.raw`\[(?<level>[DIWEC]) (?<time>(?:[\d-]{6,10} )?${CLOCK}) (?<logger>[^\s\]]+)\] `, {
    level: letterLevel,
  }),
  // daemontools, runit and s6
  layout('(?<time>@4[0-9a-f]{23}) ', { relays: true }),
  // strace -f
  layout(String.raw`(?<pid>\d{1,7}) +(?<time>(?:\d{10}|\d\d:\d\d:\d\d)\.\d{6}) `),
  // uWSGI
  layout(
    String.raw`(?:\{[^}]*\} ){0,2}\[pid: (?<pid>\d+)\|app: -?\d+\|req: [\d/-]+\] (?<client>\S+) \((?<user>[^)]*)\) \{[^}]*\} \[(?<time>[^\]]{20,32})\] `,
  ),
  // oVirt and others that part their header by double colons
  layout(String.raw`(?<thread>[^\s:]{1,80})::(?<level>[A-Z]{4,8})::(?<time>[\d-]{10} ${CLOCK})::`),
  // logcat: threadtime, then brief and time
  layout(
    String.raw`(?<time>(?:\d{4}-)?\d\d-\d\d ${CLOCK}) +(?<pid>\d+) +(?<tid>\d+) (?<level>[VDIWEFA]) (?<tag>[^:]{0,80}): `,
    { level: letterLevel },
  ),
  layout(
    String.raw`(?:(?<time>\d\d-\d\d ${CLOCK}) )?(?<level>[VDIWEFA])/(?<tag>[^(:]{1,80})\( *(?<pid>\d+)\): `,
    {
      level: letterLevel,
    },
  ),
  // Apache and nginx access logs, common and combined
  layout(
    String.raw`(?:(?<vhost>\S+:\d+) )?(?<client>\S+) \S+ (?<user>\S+) \[(?<time>[^\]]{20,32})\] "(?:(?<method>[A-Z]+) (?<path>\S+)(?: (?<protocol>HTTP/[\d.]+))?|(?<request>${QUOTED}))" (?<status>\d{3}) (?<bytes>\d+|-)(?: "(?<referer>${QUOTED})" "(?<user_agent>${QUOTED})")?(?: "-")?`,
    { message: ({ method, path, request, status }) => `${request ?? `${method} ${path}`} ${status}` },
  ),
  // Apache's error log
  layout(
    String.raw`\[(?<time>\w{3} \w{3} [^\]]{14,28})\] \[(?:(?<module>\w*):)?(?<level>\w+)\] (?:\[pid (?<pid>\d+)(?::tid (?<tid>\d+))?\] )?(?:\[client (?<client>\S+)\] )?`,
  ),
  // nginx's error log
  layout(
    String.raw`(?<time>[\d/]{10} ${CLOCK}) \[(?<level>\w+)\] (?<pid>\d+)#(?<tid>\d+): (?:\*(?<connection>\d+) )?`,
  ),
  // Laravel and Monolog
  layout(String.raw`\[(?<time>\d[^\]]{18,34})\] (?<channel>[\w.-]+)\.(?<level>[A-Z]+): `),
  // Python's logging.basicConfig
  layout(String.raw`(?<level>DEBUG|INFO|WARNING|ERROR|CRITICAL):(?<logger>[\w.-]+):`),
  // Warnings of Python and Node
  layout(String.raw`(?<caller>\S+:\d+): (?=\w*Warning: )`, { level: () => 'warn' }),
  layout(String.raw`\(node:(?<pid>\d+)\) (?=(?:\[\w+\] )?\w*Warning: )`, { level: () => 'warn' }),
  // Ruby's Logger
  layout(String.raw`[DIWEF], \[(?<time>\S+) #(?<pid>\d+)\] +(?<level>[A-Z]+) -- (?<logger>\S*): `),
  // Spring Boot
  layout(
    String.raw`(?<time>[\d-]{10}[T ]\S+) +(?<level>[A-Z]+) (?<pid>\d+) --- (?:\[(?<app>[^\]]*)\] )?\[(?<thread>[^\]]*)\] (?<logger>\S+) +: `,
  ),
  // java.util.logging
  layout(
    String.raw`(?<time>\w{3} \d\d, \d{4} [\d:]+\s[AP]M) (?<logger>\S+)(?: (?<method>\S+))?\n(?<level>[A-Z]+): `,
  ),
  // .NET's console logger
  layout(
    String.raw`(?:(?<time>\d\S+(?: \d\S+)?) )?(?<level>trce|dbug|info|warn|fail|crit): (?<logger>[^\s[]+)\[(?<event_id>\d+)\](?:\n {6}| )`,
  ),
  // Redis
  layout(String.raw`(?<pid>\d+):(?<role>[MSCX]) (?<time>\d\d \w{3} \d{4} ${CLOCK}) (?<level>[.*#-]) `, {
    level: (mark) => REDIS_LEVELS[mark],
  }),
  // PHP's own warnings, and npm's
  layout(String.raw`(?:\[(?<time>[^\]]{20,60})\] )?PHP (?<level>Warning|Notice|Deprecated): +`, {
    level: (word) => namedLevel(word) ?? 'warn',
  }),
  layout('(?<app>npm) (?<level>ERR|WARN|error|warn|notice)!? '),
];
/** How the commonest lines of no layout start: with a pair, with words, or with a time and a level. */
const NO_LAYOUT = String.raw`[a-z]+=|(?!npm )[a-z]+ \w+ \w+ (?!\[)|\d\d\d\d-\d\d-\d\dT\S+ +[A-Z]{4,5} +[^\d\s]`;
/** Most lines have none of these layouts, which one search tells sooner than many. */
const ANY_LAYOUT = new RegExp(
  `^(?!${NO_LAYOUT})(?:${LAYOUTS.map(({ pattern }) => pattern.source.replace(/\(\?<\w+>/g, '(?:')).join('|')})`,
);

export function readLayout(text: string, parsed: Parsed): Matched | undefined {
  const head = text.slice(0, MAX_LAYOUT_LENGTH);
  if (!ANY_LAYOUT.test(head)) return undefined;
  for (const { pattern, level, relays = false, message } of LAYOUTS) {
    const match = pattern.exec(head);
    if (!match?.groups) continue;
    const { time, level: written = '', ...fields } = match.groups;
    if (written || !('level' in match.groups)) parsed.level = level?.(written) ?? parsed.level;
    parsed.time = headerTime(time, parsed) ?? parsed.time;
    for (const [name, value] of Object.entries(fields)) {
      if (value && value !== '-')
        parsed.fields[name] = NUMERIC_FIELDS.has(name) ? typed(value) : value.trim();
    }
    parsed.level ??= statusLevel(fields.status);
    return { rest: (message?.(fields) ?? '') + text.slice(match[0].length), relays };
  }
  return undefined;
}
