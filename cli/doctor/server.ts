// Whether a peertail server answers at an address, and how its TLS stands.
import { once } from 'node:events';
import { get as getPlain, type IncomingMessage } from 'node:http';
import { get as getTls } from 'node:https';
import type { TLSSocket } from 'node:tls';
import { isLoopback } from '../../protocol/peer/signaling.ts';
import { explainFailure } from '../../protocol/peer/socket.node.ts';
import { httpOrigin, type ServerAddress } from '../../protocol/session/url.ts';
import { plural } from '../shared/say.ts';
import { type Finding, PATIENCE_MS } from './finding.ts';

const RENEW_WITHIN_DAYS = 14;
const DAY_MS = 86_400_000;

export async function checkServer(address: ServerAddress): Promise<Finding[]> {
  const origin = httpOrigin(address);
  const started = performance.now();
  const signal = AbortSignal.timeout(PATIENCE_MS);
  try {
    const request = (address.tls ? getTls : getPlain)(`${origin}/healthz`, { signal, agent: false });
    const [response] = (await once(
      request.on('error', () => {}),
      'response',
    )) as [IncomingMessage];
    const took = Math.round(performance.now() - started);
    const tls = checkTls(address, response.socket as TLSSocket);
    const [start = ''] = await response.take(1).toArray();
    if (String(start).includes('"peertail"'))
      return [{ verdict: 'ok', check: 'server', text: `${origin} answered in ${took} ms.` }, tls];
    const remedy = 'check the address, and that any proxy passes every path on to "peertail serve"';
    const text = `${origin}/healthz gave HTTP ${response.statusCode}, and not peertail's answer: ${remedy}.`;
    return [{ verdict: 'warn', check: 'server', text }, tls];
  } catch (error) {
    const text = signal.aborted
      ? `${origin} did not answer in ${PATIENCE_MS / 1000} s: check the address, and open its port in the firewall.`
      : explainFailure(error as Error, address);
    return [{ verdict: 'fail', check: text.includes('TLS') ? 'TLS' : 'server', text }];
  }
}

function checkTls(address: ServerAddress, socket: TLSSocket): Finding {
  if (!address.tls) {
    if (isLoopback(address)) return { verdict: 'ok', check: 'TLS', text: 'Not needed on this machine.' };
    const text = 'None. Connections are sealed, but the network could change the page: serve it with TLS.';
    return { verdict: 'warn', check: 'TLS', text };
  }
  const days = Math.floor((Date.parse(socket.getPeerCertificate().valid_to) - Date.now()) / DAY_MS);
  const text = `The certificate is trusted, and has ${plural(days, 'day')} left`;
  return days < RENEW_WITHIN_DAYS
    ? { verdict: 'warn', check: 'TLS', text: `${text}: renew it.` }
    : { verdict: 'ok', check: 'TLS', text: `${text}.` };
}
