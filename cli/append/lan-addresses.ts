// This machine's addresses on its networks, with the one that others most likely reach first.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { networkInterfaces } from 'node:os';

// Kept for documentation, so only the default route leads there.
const ANYWHERE = '203.0.113.1';

/** The default route's first, and link-local ones last. */
export async function lanAddresses(): Promise<string[]> {
  const routed = await defaultRouteAddress();
  const rank = (address: string): number => (address.startsWith('169.254.') ? 2 : address === routed ? 0 : 1);
  const addresses = Object.values(networkInterfaces())
    .flat()
    .flatMap((one) => (one?.family === 'IPv4' && !one.internal ? [one.address] : []));
  return [...new Set(addresses)].sort((a, b) => rank(a) - rank(b));
}

/** Connecting a UDP socket sends nothing: it only has the system choose a route. */
async function defaultRouteAddress(): Promise<string | undefined> {
  const socket = createSocket('udp4');
  try {
    socket.connect(9, ANYWHERE);
    await once(socket, 'connect');
    return socket.address().address;
  } catch {
    return undefined;
  } finally {
    socket.close();
  }
}
