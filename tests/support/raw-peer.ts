// A bare socket to the signal server, for saying what a real peer would not.
import { once } from 'node:events';
import { type ClientOptions, WebSocket } from 'ws';
import { prove } from '../../protocol/session/proof.ts';
import { socketUrl, type Ticket } from '../../protocol/session/url.ts';
import { credentialsOf } from './memory-pipe.ts';
import { onCleanup, until } from './processes.ts';

export async function rawPeer(ticket: Ticket, options?: ClientOptions) {
  const socket = new WebSocket(socketUrl(ticket), options);
  const inbox = [];
  socket.on('message', (data) => inbox.push(JSON.parse(String(data))));
  const closed = new Promise<number>((resolve) => socket.on('close', resolve));
  onCleanup(() => socket.terminate());
  await once(socket, 'open');
  const send = (message: object) => socket.send(JSON.stringify(message));
  const next = (type: string) =>
    until(
      () => inbox.find((message) => message.type === type),
      () => `"${type}" among ${JSON.stringify(inbox)}`,
    );
  return { socket, inbox, closed, send, next };
}

export async function provenPeer(ticket: Ticket, options?: ClientOptions) {
  const peer = await rawPeer(ticket, options);
  const auth = prove(credentialsOf(ticket), await peer.next('auth_challenge'));
  peer.send(auth);
  return { ...peer, auth, id: (await peer.next('auth_success')).peerId as string };
}
