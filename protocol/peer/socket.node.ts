// The signaling socket in Node, and what its failures mean to a user.
import { WebSocket } from 'ws';
import { type ServerAddress, socketUrl, type Ticket } from '../session/url.ts';
import { MAX_SIGNAL_BYTES } from '../signaling/messages.ts';
import type { Socket, SocketEvents } from './platform.ts';

const OPEN_TIMEOUT_MS = 10_000;
// The server's own messages, such as a long peer list, may be larger than what it accepts.
const MAX_INCOMING_BYTES = 16 * MAX_SIGNAL_BYTES;

export function openSocket(ticket: Ticket, events: SocketEvents): Socket {
  const socket = new WebSocket(socketUrl(ticket), {
    handshakeTimeout: OPEN_TIMEOUT_MS,
    maxPayload: MAX_INCOMING_BYTES,
    perMessageDeflate: false,
  });
  let reason = `Lost the signal server at ${ticket.host}.`;
  let opened = false;
  let closed = false;
  socket.on('open', () => {
    opened = true;
  });
  socket.on('error', (error) => {
    if (!opened) reason = explainFailure(error, ticket);
  });
  socket.on('message', (data) => closed || events.onMessage(data.toString()));
  socket.on('close', () => closed || events.onClose(reason));
  return {
    send: (text) => socket.readyState === WebSocket.OPEN && socket.send(text),
    close() {
      closed = true;
      socket.terminate();
    },
  };
}

export function explainFailure(error: NodeJS.ErrnoException, { host, tls }: ServerAddress): string {
  const code = error.code ?? '';
  const status = /^Unexpected server response: (\d+)/.exec(error.message)?.[1];
  if (tls && (code === 'EPROTO' || code.startsWith('ERR_SSL'))) {
    return `The server at ${host} does not speak TLS: add ?tls=0 to the URL (http:// in a link) if you trust the network.`;
  }
  if (!tls && (code === 'ECONNRESET' || code.startsWith('HPE_') || status === '400')) {
    return `The server at ${host} hung up on a connection without TLS: if it uses TLS, remove ?tls=0 from the URL (https:// in a link).`;
  }
  if (/CERT|SIGNATURE|ISSUER/.test(code)) {
    return `The TLS certificate of ${host} is not trusted (${code}): mend it, or name its authority in NODE_EXTRA_CA_CERTS.`;
  }
  if (status) {
    return `The server at ${host} answered HTTP ${status} instead of opening a WebSocket: check the address, and that any proxy passes upgrades.`;
  }
  if (code === 'ENOTFOUND' || code === 'EAI_AGAIN')
    return `Cannot find the host ${host}: check its name and your DNS.`;
  return `Cannot reach the signal server at ${host} (${code || error.message}): check the address, or start it with "peertail serve".`;
}
