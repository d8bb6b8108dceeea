// The browser's platform: its own WebSocket, and simple-peer.
import { httpOrigin, socketUrl, type Ticket } from '../session/url.ts';
import type { Platform, Socket, SocketEvents } from './platform.ts';
import { connectSimplePeer } from './webrtc/simple-peer.browser.ts';

function openSocket(ticket: Ticket, events: SocketEvents, again: boolean): Socket {
  let socket: WebSocket | undefined;
  let closed = false;
  let reason = `Cannot reach the signal server at ${ticket.host}: check that it, or the command that hosts it, is running.`;
  const onClose = (): void => {
    if (!closed) events.onClose(reason);
  };
  // Browsers delay a WebSocket by seconds once many have failed, so ask over HTTP until the server is back.
  const reachable = again
    ? fetch(`${httpOrigin(ticket)}/healthz`, { mode: 'no-cors', cache: 'no-store' })
    : Promise.resolve();
  reachable
    .then(() => {
      if (closed) return;
      socket = new WebSocket(socketUrl(ticket));
      socket.onopen = () => {
        reason = `Lost the signal server at ${ticket.host}.`;
      };
      socket.onmessage = ({ data }) => closed || events.onMessage(String(data));
      socket.onclose = onClose;
    })
    .catch(onClose);
  return {
    send: (text) => socket?.readyState === WebSocket.OPEN && socket.send(text),
    close() {
      closed = true;
      socket?.close();
    },
  };
}

export const browserPlatform: Platform = {
  openSocket,
  connectRtc(options) {
    try {
      return connectSimplePeer(options);
    } catch {
      queueMicrotask(() => options.onFail('WebRTC is turned off in this browser'));
      return { signal() {}, close() {} };
    }
  },
};
