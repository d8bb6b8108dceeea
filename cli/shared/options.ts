// Parsers for option values, and the options that several commands share.
import { InvalidArgumentError, Option } from 'commander';
import { DEFAULT_PORT, parseServerAddress, type ServerAddress } from '../../protocol/session/url.ts';

export function port(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError('Give a port from 0 to 65535.');
}

export function seconds(text: string): number {
  if (/^\d+(\.\d+)?$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a number of seconds.');
}

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function signalOption(description: string): Option {
  return new Option('--signal <url>', description).env('PEERTAIL_SIGNAL');
}

export function noRelayOption(): Option {
  return new Option('--no-relay', 'never carry a connection over the signal server, even sealed');
}

/** The server that --signal names, else the one on this machine. */
export function serverAddress(signal: string | undefined): ServerAddress {
  return parseServerAddress(signal || `http://127.0.0.1:${process.env.PEERTAIL_PORT || DEFAULT_PORT}`);
}

const UNIT_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };
const LONGEST_MS = 3650 * 86_400_000;

/** In milliseconds. */
export function duration(text: string): number {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)([smhdw])$/.exec(text) ?? [];
  const ms = Math.round(Number(amount) * (UNIT_MS[unit] ?? 0));
  if (ms > 0 && ms <= LONGEST_MS) return ms;
  throw new InvalidArgumentError('Give a duration such as 90s, 30m, 12h, 2d or 1w, of ten years at most.');
}
