// Two ends of a pipe in memory, with a hand on what passes between them.

import { type Link, type LinkEnd, seal } from '../../protocol/link/link.ts';
import { QueuedPipe } from '../../protocol/link/pipe.ts';
import { createSession, keyPair } from '../../protocol/session/keys.ts';
import { type Credentials, idOf } from '../../protocol/session/proof.ts';
import type { Ticket } from '../../protocol/session/url.ts';

export class MemoryPipe extends QueuedPipe {
  readonly maxMessageBytes = 4096;
  readonly path = 'direct';
  other: MemoryPipe | undefined;
  /** Gives what the other end gets in place of each message sent here. */
  tamper = (data: Uint8Array) => [data];

  protected hasRoom() {
    return true;
  }

  protected transmit(data: Uint8Array) {
    for (const message of this.tamper(data)) queueMicrotask(() => this.other?.deliver(message));
  }

  protected release() {
    queueMicrotask(() => this.other?.fail('the pipe closed'));
  }
}

export function credentialsOf({ token, role, key }: Ticket): Credentials {
  return { token, role, roleKeys: keyPair(key), identity: keyPair() };
}

export function someCredentials() {
  const session = createSession({ host: 'example.test', tls: true });
  return { appender: credentialsOf(session.appender), reader: credentialsOf(session.reader) };
}

export function sealedEnd(pipe: MemoryPipe, me: Credentials, remoteId: string) {
  const end = {
    pipe,
    link: undefined as Link | undefined,
    got: [] as Uint8Array[],
    ended: undefined as LinkEnd | undefined,
  };
  const onEnd = (how: LinkEnd) => {
    end.ended = how;
  };
  seal(pipe, me, remoteId, {
    onFail: onEnd,
    onLink(link) {
      end.link = Object.assign(link, { onEnd, onMessage: (message: Uint8Array) => end.got.push(message) });
    },
  });
  return end;
}

export function sealedPair(
  who = someCredentials(),
  prepare = (_appender: MemoryPipe, _reader: MemoryPipe) => {},
) {
  const pipes = [new MemoryPipe(), new MemoryPipe()] as const;
  [pipes[0].other, pipes[1].other] = [pipes[1], pipes[0]];
  prepare(...pipes);
  return {
    appender: sealedEnd(pipes[0], who.appender, idOf(who.reader)),
    reader: sealedEnd(pipes[1], who.reader, idOf(who.appender)),
  };
}
