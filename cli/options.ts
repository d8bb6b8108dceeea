// Parsers for option values, and the options that several commands share.
import { InvalidArgumentError, Option } from 'commander';
import { DEFAULT_PORT, parseServerAddress, type ServerAddress } from '../protocol/url.ts';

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
  return new Option('--no-relay', 'never carry a link over the signal server, even sealed');
}

/** The server that --signal names, else the one on this machine. */
export function serverAddress(signal: string | undefined): ServerAddress {
  return parseServerAddress(signal || `http://127.0.0.1:${process.env.PEERTAIL_PORT || DEFAULT_PORT}`);
}
