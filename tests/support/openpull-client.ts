// Behaves on the wire as OpenPull's client does, which is not on npm: no identity, no handshake, and its
// whole backlog to every reader whenever one connects.

import type { Pipe } from '../../protocol/link/pipe.ts';
import { connectWerift } from '../../protocol/peer/webrtc/werift.node.ts';
import { keyPair, sign } from '../../protocol/session/keys.ts';
import { proofText } from '../../protocol/session/proof.ts';
import type { Ticket } from '../../protocol/session/url.ts';
import { onCleanup } from './processes.ts';
import { rawPeer } from './raw-peer.ts';

export async function openPullClient(ticket: Ticket) {
  const peer = await rawPeer(ticket);
  const keys = keyPair(ticket.key);
  const attempts = new Map();
  const pipes: Pipe[] = [];
  const backlog: Uint8Array[] = [];
  const connect = (targetPeerId: string, initiator: boolean) => {
    const onOpen = (pipe: Pipe) => {
      pipes.push(pipe);
      for (const line of [...backlog, ...backlog]) for (const each of pipes) each.send(line);
    };
    const onSignal = (signal) => peer.send({ ...signal, targetPeerId });
    attempts.set(targetPeerId, connectWerift({ initiator, iceServers: [], onOpen, onSignal, onFail() {} }));
  };
  const leave = () => {
    for (const attempt of attempts.values()) attempt.close();
    peer.socket.close();
  };
  peer.socket.on('message', (data) => {
    const message = JSON.parse(String(data));
    if (message.type === 'webrtc_offer') connect(message.fromPeerId, false);
    attempts.get(message.fromPeerId)?.signal(message);
  });
  onCleanup(leave);
  const sig = sign(proofText(ticket.token, ticket.role, await peer.next('auth_challenge')), keys);
  peer.send({ type: 'auth', role: ticket.role, version: 'v2', pubkey: keys.publicKey, sig });
  await peer.next('auth_success');
  const log = (type: string, message: string) => {
    const line = Buffer.from(JSON.stringify({ type, message, timestamp: new Date().toISOString() }));
    backlog.push(line);
    for (const pipe of pipes) pipe.send(line);
  };
  return { ...peer, connect, log, leave };
}
