// A proxy in front of the signal server that keeps every WebSocket message and request line, unmasked.
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { WebSocket, WebSocketServer } from 'ws';
import { onCleanup } from './processes.ts';

export async function recordingProxy(port: number) {
  const recorded: string[] = [];
  const proxy = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  proxy.on('connection', (client, request) => {
    recorded.push(JSON.stringify({ type: 'request', url: request.url, headers: request.headers }));
    const server = new WebSocket(`ws://127.0.0.1:${port}${request.url}`);
    for (const [from, to] of [
      [client, server],
      [server, client],
    ]) {
      from.on('message', (data) => recorded.push(String(data)) && to.send(String(data)));
      from.on('close', () => to.terminate()).on('error', () => {});
    }
  });
  await once(proxy, 'listening');
  onCleanup(() => void proxy.close());
  return { origin: `http://127.0.0.1:${(proxy.address() as AddressInfo).port}`, recorded };
}
