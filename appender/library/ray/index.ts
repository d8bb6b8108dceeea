// `ray()` sends dumps to `peertail listen` or the Ray app, and `our().ray()` to a server's public stream.

import { Client } from './client.ts';
import type { RaySettings } from './local-transport.ts';
import { LocalTransport } from './local-transport.ts';
import { type PublicOptions, PublicTransport } from './public-transport.ts';
import { Ray } from './ray.ts';
import type { Boundary } from './stack.ts';

export type { RayPayload } from '../../../protocol/stream/ray.ts';
export type { PublicOptions as OurOptions, Ray, RaySettings };

const settings: RaySettings = {};
const local = new Client(new LocalTransport(settings));
const publicClients = new Map<string, Client>();

/** Never throws, and does not wait for the dump to arrive. */
export function ray(...values: unknown[]): Ray {
  return start(local, ray, values);
}

ray.configure = (changes: RaySettings): void => {
  Object.assign(settings, changes);
};

/** Whatever is sent through this can be read by anyone. */
export function our(options: PublicOptions = {}): { ray(...values: unknown[]): Ray } {
  const chosen = { url: options.url ?? process.env.PEERTAIL_SIGNAL, redact: options.redact ?? true };
  // Calls with the same options share one queue, or they could not keep to the server's rate.
  const key = JSON.stringify(chosen);
  const client = publicClients.get(key) ?? new Client(new PublicTransport(chosen));
  publicClients.set(key, client);
  const publicRay = (...values: unknown[]): Ray => start(client, publicRay, values);
  return { ray: publicRay };
}

function start(client: Client, boundary: Boundary, values: unknown[]): Ray {
  const dump = new Ray(client);
  return dump.enter(boundary, () => dump.send(...values));
}
