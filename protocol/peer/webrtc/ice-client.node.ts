// Speaks to STUN and TURN servers with werift's messages, over sockets and timers that end when asked to.
import { createSocket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { connect, isIP } from 'node:net';
import { connect as connectTls } from 'node:tls';
import {
  type Address,
  classes,
  Message,
  methods,
  type Protocol,
  parseMessage,
  type Transport,
  TurnProtocol,
} from 'werift';
import { type IceAddress, parseIceUrl } from '../../signaling/ice-url.ts';
import type { IceServer } from '../../signaling/messages.ts';

// Both are renewed well before their end: an allocation as asked for here, a permission after five minutes.
const ALLOCATION_SECONDS = 600;
const RENEWAL_SECONDS = 120;
const IPV4 = 4;
/** Unauthorized, and a stale nonce. */
const CHALLENGES = [401, 438];

export interface UsableServer {
  server: IceServer;
  address: IceAddress;
}

export function usableServers(servers: IceServer[]): UsableServer[] {
  return servers.flatMap((server) => {
    const address = parseIceUrl(server.urls);
    return address ? [{ server, address }] : [];
  });
}

/** The address at which the server sees this socket. */
export async function askStun(protocol: Protocol, server: IceAddress, signal: AbortSignal): Promise<Address> {
  const { address } = await lookup(server.host, IPV4);
  const request = new Message(methods.BINDING, classes.REQUEST);
  const [response] = await protocol.request(request, [address, server.port], undefined, { signal });
  const mapped: Address | undefined = response.getAttributeValue('XOR-MAPPED-ADDRESS');
  if (!mapped) throw new Error('the answer names no address');
  return mapped;
}

/** The allocation lasts until `signal` aborts. */
export async function allocateTurn(
  server: IceAddress,
  { username = '', credential = '' }: IceServer,
  signal: AbortSignal,
): Promise<TurnProtocol> {
  const { address, family } = await lookup(server.host, isIP(server.host) || IPV4);
  signal.throwIfAborted();
  const target: Address = [address, server.port];
  const { transport, destroy } =
    server.transport === 'udp' ? datagrams(target, family) : await stream(server, target, signal);
  const turn = new TurnProtocol(target, username, credential, ALLOCATION_SECONDS, transport, {
    channelRefreshTime: RENEWAL_SECONDS,
  });
  const stopped = new AbortController();
  const renew = (seconds: number): void => {
    const request = new Message(methods.REFRESH, classes.REQUEST).setAttribute('LIFETIME', seconds);
    turn.requestWithRetry(request, target).catch(() => {});
  };
  const timer = setInterval(() => renew(ALLOCATION_SECONDS), RENEWAL_SECONDS * 1000);
  // werift's own renewal cannot be stopped, and keeps the process alive for minutes.
  Object.assign(turn, { refresh() {} });
  const request = turn.request.bind(turn);
  turn.request = (message, to) => request(unsigned(message), to, undefined, { signal: stopped.signal });
  const end = (): void => {
    clearInterval(timer);
    if (turn.relayedAddress) renew(0);
    setImmediate(() => {
      stopped.abort();
      transport.closed = true;
      destroy();
    });
  };
  signal.addEventListener('abort', end, { once: true });
  heedChallenges(turn);
  await turn.connectionMade();
  signal.throwIfAborted();
  if (!turn.relayedAddress) throw new Error('the answer names no address');
  return turn;
}

/** A server cannot sign a challenge, so werift ignores it, and loses the allocation when its nonce grows stale. */
function heedChallenges(turn: TurnProtocol): void {
  const inner = turn as unknown as { handleSTUNMessage(data: Buffer, from: Address): void };
  const handle = inner.handleSTUNMessage.bind(turn);
  inner.handleSTUNMessage = (data, from) => {
    try {
      const message = parseMessage(data);
      const transaction = message && turn.transactions[message.transactionIdHex];
      const challenged =
        message?.messageClass === classes.ERROR &&
        CHALLENGES.includes(message.getAttributeValue('ERROR-CODE')[0]);
      if (transaction && challenged) Object.assign(transaction, { integrityKey: undefined });
    } catch {
      return;
    }
    handle(data, from);
  };
}

/** Asking again after a challenge, werift would sign the earlier signature too. */
function unsigned(message: Message): Message {
  const copy = new Message(message.messageMethod, message.messageClass, message.transactionId);
  for (const key of message.attributesKeys) {
    if (key !== 'MESSAGE-INTEGRITY' && key !== 'FINGERPRINT')
      copy.setAttribute(key, message.getAttributeValue(key));
  }
  return copy;
}

interface IceSocket {
  transport: Transport;
  destroy(): void;
}

function datagrams([host, port]: Address, family: number): IceSocket {
  const socket = createSocket(family === IPV4 ? 'udp4' : 'udp6').on('error', () => {});
  const transport = transportOf('udp', (data) => socket.send(data, port, host));
  socket.on('message', (data, from) => transport.onData(data, [from.address, from.port]));
  return { transport, destroy: () => socket.close() };
}

async function stream(server: IceAddress, target: Address, signal: AbortSignal): Promise<IceSocket> {
  const [host, port] = target;
  const tls = server.transport === 'tls';
  const servername = isIP(server.host) ? undefined : server.host;
  const socket = (tls ? connectTls({ host, port, servername }) : connect({ host, port })).setNoDelay();
  socket.on('error', () => {});
  await once(socket, tls ? 'secureConnect' : 'connect', { signal }).catch((error: unknown) => {
    socket.destroy();
    throw error;
  });
  const transport = transportOf(server.transport, (data) => socket.write(data));
  socket.on('data', (data: Buffer) => transport.onData(data, target));
  return { transport, destroy: () => socket.destroy() };
}

function transportOf(type: string, send: (data: Buffer) => void): Transport {
  const address = { address: '', family: '', port: 0 };
  return {
    type,
    address,
    closed: false,
    onData() {},
    send: async (data) => void send(data),
    async close() {},
  };
}
