// When peers give up on one route and try another, on a fake clock, with the real server's logic between them.
import { EventEmitter } from 'node:events';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { AppenderPeer } from '../../../protocol/peer/appender-peer.ts';
import { ReaderPeer } from '../../../protocol/peer/reader-peer.ts';
import { createSession } from '../../../protocol/session/keys.ts';
import { Connection } from '../../../signal/connection.ts';
import { Hub } from '../../../signal/hub.ts';
import { DEFAULT_LIMITS } from '../../../signal/limits.ts';
import { MemoryPipe } from '../../support/memory-pipe.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());
const pass = (ms: number) => vi.advanceTimersByTimeAsync(ms);

function session({ udp = true, onMessage = () => {}, appenderLagMs = 10 } = {}) {
  const hub = new Hub({ relay: true, operators: new Map(), ice: { servers: [] }, limits: DEFAULT_LIMITS });
  const world = {
    udp,
    server: true,
    offers: 0,
    events: [] as string[],
    pipes: [] as MemoryPipe[],
    sockets: [],
  };
  let offering: { onOpen(pipe: MemoryPipe): void };
  const platform = {
    openSocket({ token, role }, events) {
      const lose = () => queueMicrotask(() => events.onClose('lost'));
      const socket = Object.assign(new EventEmitter(), {
        lose,
        send(text, onSent) {
          setTimeout(() => world.server && events.onMessage(text), 10);
          setTimeout(() => onSent?.());
        },
      });
      world.sockets.push(socket);
      if (world.server) new Connection(socket, { token, address: 'here' }, hub);
      else lose();
      return {
        send: (text) =>
          setTimeout(
            () => socket.emit('message', Buffer.from(text)),
            role === 'appender' ? appenderLagMs : 10,
          ),
        close: () => socket.emit('close'),
      };
    },
    connectRtc(options) {
      if (options.initiator) {
        offering = options;
        world.offers++;
        setTimeout(() => options.onSignal({ type: 'webrtc_offer', offer: { type: 'offer', sdp: '' } }));
      } else if (world.udp) {
        setTimeout(() => {
          const [near, far] = [new MemoryPipe(), new MemoryPipe()];
          [near.other, far.other] = [far, near];
          world.pipes = [near, far];
          options.onOpen(far);
          offering.onOpen(near);
        }, 200);
      }
      return { signal() {}, close() {} };
    },
  };
  const tickets = createSession({ host: 'example.test', tls: true });
  new AppenderPeer(
    { ticket: tickets.appender, platform },
    { onChange() {}, onLink: (link) => setTimeout(() => link.send(Uint8Array.of(1)), 50) },
  );
  new ReaderPeer(
    { ticket: tickets.reader, platform },
    {
      onChange() {},
      onTrouble: (_, { reason }) => world.events.push(reason),
      onLink(link) {
        link.onMessage = () => world.events.push(link.path) && onMessage();
        link.onEnd = ({ cause }) => world.events.push(`${link.path} ${cause}`);
      },
    },
  );
  return world;
}

test('where WebRTC works, the relay is never used', async () => {
  const world = session();
  await pass(120_000);
  expect(world.events).toEqual(['direct']);
});

test('an offer that comes before the list of peers is answered', async () => {
  const world = session({ appenderLagMs: 500 });
  await pass(2000);
  expect(world.events).toEqual(['direct']);
});

test('without a WebRTC path the relay carries within 5 s, and closes only once a direct link has spoken', async () => {
  const world = session({ udp: false });
  await pass(5000);
  expect(world.events).toEqual(['relayed']);
  await pass(600_000);
  world.udp = true;
  await pass(30_000);
  expect(world.events).toEqual(['relayed', 'direct', 'relayed closed']);
});

test('a direct link that falls silent is lost within 15 s, and the relay takes over at once', async () => {
  const world = session();
  await pass(20_000);
  world.udp = false;
  for (const pipe of world.pipes) pipe.tamper = () => [];
  await pass(15_000);
  expect(world.events).toEqual(['direct', 'direct lost', 'relayed']);
});

test('losing the server does not shorten the patience of a direct link', async () => {
  const world = session();
  await pass(1000);
  const held = world.pipes.map((pipe) => {
    const frames = [];
    pipe.tamper = (data) => {
      frames.push(data);
      return [];
    };
    return frames;
  });
  world.server = false;
  for (const socket of world.sockets) socket.lose();
  await pass(8000);
  for (const [side, pipe] of world.pipes.entries()) {
    pipe.tamper = (data) => [data];
    for (const frame of held[side]) pipe.send(frame);
  }
  await pass(60_000);
  expect(world.events).toEqual(['direct']);
});

test('a peer that only sends garbage is dialled ever less often, and reported once', async () => {
  const world = session({
    onMessage() {
      throw new Error('garbage');
    },
  });
  await pass(60_000);
  expect(world.offers).toBeGreaterThan(3);
  expect(world.offers).toBeLessThan(12);
  expect(world.events.filter((event) => event === 'garbage')).toHaveLength(1);
});

test('a peer that asks for more than it takes loses its pipe', () => {
  const pipe = Object.assign(new MemoryPipe(), { hasRoom: () => false, onClose: vi.fn() });
  const mebibyte = new Uint8Array(1024 * 1024);
  for (let sent = 0; sent < 100; sent++) pipe.send(mebibyte);
  expect(pipe.onClose).not.toHaveBeenCalled();
  for (let sent = 0; sent < 100; sent++) pipe.send(mebibyte);
  expect(pipe.onClose.mock.calls).toEqual([['the peer asks for more than it takes']]);
});
