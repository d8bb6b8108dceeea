// Whom a request counts against, for every limit that goes by address.
import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';

const WITH_PORT = /^\[(.+)\](?::\d+)?$|^([\d.]+):\d+$/;

/**
 * An IPv4 address, or an IPv6 /64, since one machine can use all of that.
 * With `trustProxy` it is the last one in X-Forwarded-For: the proxy wrote that, and the client the others.
 */
export function clientAddress(
  request: Pick<IncomingMessage, 'headers' | 'socket'>,
  trustProxy: boolean,
): string {
  const forwarded = trustProxy ? String(request.headers['x-forwarded-for']).split(',').at(-1) : undefined;
  return networkOf(forwarded?.trim()) ?? networkOf(request.socket.remoteAddress) ?? 'unknown';
}

function networkOf(text = ''): string | undefined {
  const address = text.replace(WITH_PORT, '$1$2').replace(/%.*/, '');
  if (isIP(address) !== 6) return isIP(address) ? address : undefined;
  // The URL parser gives the one spelling that every form of the address shares.
  const [head = [], tail = []] = new URL(`http://[${address}]`).hostname
    .slice(1, -1)
    .split('::')
    .map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  if (groups.slice(0, 6).join(':') !== '0:0:0:0:0:ffff') return `${groups.slice(0, 4).join(':')}::/64`;
  const mapped = groups.slice(6).map((group) => Number.parseInt(group, 16));
  return mapped.flatMap((group) => [group >> 8, group & 255]).join('.');
}
