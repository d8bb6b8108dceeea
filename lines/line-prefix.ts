// What containers and process managers wrap around a program's line. Appenders look through it to group
// lines, and readers to parse them.

export interface Unprefixed {
  /** The line as the program wrote it. */
  body: string;
  pod?: string | undefined;
  container?: string | undefined;
  time?: string | undefined;
  stream?: string | undefined;
  /** The program's line goes on in the next one. */
  partial?: boolean;
  /** `name | text` may as well be the row of a table. */
  doubtful?: boolean;
}

export const DOCKER_JSON_START = '{"log":"';
const TIME = String.raw`\d{4}-\d\d-\d\dT[\d:]{8}(?:\.\d{7,9}|(?:\.\d{1,9})?(?=\S{1,6} std(?:out|err) [FP]\b))(?:Z|[+-][\d:]{5})`;
const PREFIX = new RegExp(
  [
    // kubectl --prefix, or else Compose, pm2 and foreman
    String.raw`^(?:\[pod/(?<pod>[\w.-]{1,253})/(?<inPod>[\w.-]{1,253})\] `,
    String.raw`|(?<manager>\d{1,4}\||[\d:]{8} (?=\w{1,40}\.\d))?(?<container>[a-z][\w.-]{0,127}) {1,64}\|(?: |$))?`,
    // --timestamps, and the CRI's log files
    `(?:(?<time>${TIME})(?: (?<stream>stdout|stderr) (?<tag>[FP]))?(?: |$))?`,
  ].join(''),
);
const REPLICA_NUMBER = /[-_.]\d+$/;

export function splitPrefix(line: string): Unprefixed | undefined {
  if (line.startsWith(DOCKER_JSON_START)) return fromDockerJson(line);
  const match = PREFIX.exec(line);
  if (!match?.[0] || !match.groups) return undefined;
  const { pod, inPod, manager, container, time, stream, tag } = match.groups;
  return {
    body: line.slice(match[0].length),
    pod,
    container: inPod ?? container,
    time,
    stream,
    partial: tag === 'P',
    doubtful: container !== undefined && !manager && !time && !REPLICA_NUMBER.test(container),
  };
}

function fromDockerJson(line: string): Unprefixed | undefined {
  try {
    const { log, stream, time, ...others } = JSON.parse(line);
    if (typeof log !== 'string' || typeof time !== 'string' || Object.keys(others).length > 0)
      return undefined;
    if (stream !== 'stdout' && stream !== 'stderr') return undefined;
    return { body: log.replace(/\r?\n$/, ''), stream, time, partial: !log.endsWith('\n') };
  } catch {
    return undefined;
  }
}
