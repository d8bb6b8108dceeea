// The address of a STUN or TURN server, as RFC 7064 and RFC 7065 write it.

export interface IceAddress {
  kind: 'stun' | 'turn';
  host: string;
  port: number;
  transport: 'udp' | 'tcp' | 'tls';
}

const ICE_URL = /^(stun|turns?):(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d+))?(?:\?transport=(udp|tcp))?$/;
const DEFAULT_PORTS = { plain: 3478, tls: 5349 };

/** Undefined for anything that Node or a browser could not use. */
export function parseIceUrl(url: string): IceAddress | undefined {
  const [, scheme, ipv6, name, portText, transport] = ICE_URL.exec(url) ?? [];
  const host = ipv6 ?? name;
  const tls = scheme === 'turns';
  const port = Number(portText ?? DEFAULT_PORTS[tls ? 'tls' : 'plain']);
  if (!host || port < 1 || port > 65535) return undefined;
  if (scheme === 'stun') return transport ? undefined : { kind: 'stun', host, port, transport: 'udp' };
  if (tls) return transport === 'udp' ? undefined : { kind: 'turn', host, port, transport: 'tls' };
  return { kind: 'turn', host, port, transport: transport === 'tcp' ? 'tcp' : 'udp' };
}
