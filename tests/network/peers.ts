// Servers, appenders and readers on the hosts of an Internet, and what the readers must end with.
import { sessionAt } from '../support/peertail.ts';
import { type Running, until } from '../support/processes.ts';
import { type Host, Internet } from './internet.ts';

const PATIENCE_MS = 120_000;

export async function serveOn(host: Host, args: string[] = [], env = {}) {
  const server = host.peertail(['serve', ...args], { PEERTAIL_HOST: '0.0.0.0', ...env });
  await server.waitFor(/Serving on/);
  return server;
}

/** A server and two more hosts, all with public addresses. */
export async function threeHosts(serveArgs: string[] = []) {
  const internet = await Internet.create();
  const [central, writing, reading] = await Promise.all([internet.host(), internet.host(), internet.host()]);
  const server = await serveOn(central, serveArgs);
  return {
    internet,
    central,
    writing,
    reading,
    server,
    session: sessionAt(`http://${central.address}:7717`),
  };
}

export function appendOn(host: Host, session: { appenderUrl: string }, args: string[] = [], env = {}) {
  const appender = host.peertail(
    ['--url', session.appenderUrl, '--wait', '120', '--name', 'app', ...args],
    env,
  );
  const lines: string[] = [];
  /** Writes more numbered lines. */
  const log = (count: number, padding = () => '') => {
    const more = Array.from({ length: count }, (_, index) => `line ${lines.length + index + 1}${padding()}`);
    for (const line of more) lines.push(line);
    appender.write(more);
  };
  return Object.assign(appender, { lines, log });
}

export type Appending = ReturnType<typeof appendOn>;

export function readOn(host: Host, session: { readerUrl: string }, args: string[] = [], env = {}) {
  return host.peertail(['read', session.readerUrl, '--json', '--until-end', '--retry', ...args], env);
}

/** Each path that the reader has reported, and each time that it took the source for lost. */
export function pathsOf(reader: Running) {
  const reports = reader.stderr.matchAll(/\((direct|relayed)|through a (TURN)|was (lost) without/g);
  return [...reports].map((match) => match.slice(1).join(''));
}

export function onPath(reader: Running, path: string) {
  return until(
    () => pathsOf(reader).at(-1) === path,
    () => `the path ${path} in:\n${reader.stderr}`,
    PATIENCE_MS,
  );
}

export function caughtUp(reader: Running, appender: Appending) {
  const last = `"${appender.lines.at(-1)}"`;
  const describe = () => `${last} after ${reader.stdout.slice(-200)}\n${reader.stderr}\n${appender.stderr}`;
  return until(() => reader.stdout.slice(-5 * last.length - 1000).includes(last), describe, PATIENCE_MS);
}

/** Ends the input, and checks that each reader has every line once and in order. */
export async function finish(expect, appender: Appending, ...readers: Running[]) {
  appender.log(100);
  await Promise.all(readers.map((reader) => caughtUp(reader, appender)));
  appender.endInput();
  for (const reader of readers) {
    expect(await reader.exited).toBe(0);
    expect(reader.messages).toEqual(appender.lines);
    expect(reader.stderr).not.toContain('Gap');
  }
  expect(await appender.exited).toBe(0);
}
