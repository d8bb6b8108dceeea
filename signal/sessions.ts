// Who is connected to which session. This is all the server knows, and it lasts only as long as the sockets.

import type { Role } from '../protocol/session/url.ts';
import type { Outgoing, PeerInfo, RefusalCode, ServerMessage } from '../protocol/signaling/messages.ts';

export interface Member {
  readonly token: string;
  readonly info: PeerInfo;
  /** It came through the proxy, which would send it wherever its session is. */
  readonly proxied: boolean;
  /** `onSent` is called once the server no longer holds the message. */
  send(message: ServerMessage, onSent?: () => void): void;
  refuse(code: RefusalCode, message: string): void;
  /** Its peer has connected again, so this socket is dead. */
  supersede(): void;
}

type Session = Record<Role, Map<string, Member>>;

export class Sessions {
  private readonly sessions = new Map<string, Session>();

  get size(): number {
    return this.sessions.size;
  }

  members(token: string, role: Role): ReadonlyMap<string, Member> {
    return this.sessions.get(token)?.[role] ?? new Map();
  }

  proxiedMembers(token: string): Member[] {
    return Object.values(this.sessions.get(token) ?? {}).flatMap((members) =>
      [...members.values()].filter((member) => member.proxied),
    );
  }

  /** Forgets everyone and tells nobody, since their direct links go on without the server. */
  clear(): void {
    this.sessions.clear();
  }

  join(member: Member): void {
    const session = this.sessions.get(member.token) ?? { appender: new Map(), reader: new Map() };
    this.sessions.set(member.token, session);
    const { role, peerId } = member.info;
    const earlier = session[role].get(peerId);
    session[role].set(peerId, member);
    earlier?.supersede();
    this.announce(member, { type: 'peer_joined', ...member.info });
  }

  leave(member: Member): void {
    const session = this.sessions.get(member.token);
    const { role, peerId } = member.info;
    if (session?.[role].get(peerId) !== member) return;
    session[role].delete(peerId);
    this.announce(member, { type: 'peer_disconnected', peerId });
    if (session.appender.size + session.reader.size === 0) this.sessions.delete(member.token);
  }

  /** The members of the other role: the only ones that a member hears of or can reach. */
  counterparts(member: Member): ReadonlyMap<string, Member> {
    return this.members(member.token, member.info.role === 'appender' ? 'reader' : 'appender');
  }

  passOn(sender: Member, { targetPeerId, ...message }: Outgoing): void {
    this.counterparts(sender)
      .get(targetPeerId)
      ?.send({ ...message, fromPeerId: sender.info.peerId });
  }

  private announce(member: Member, message: ServerMessage): void {
    for (const other of this.counterparts(member).values()) other.send(message);
    if (member.info.role !== 'reader') return;
    const readers = [...this.members(member.token, 'reader').values()];
    const count = readers.filter((reader) => !reader.info.archiver).length;
    for (const reader of readers) reader.send({ type: 'readers', count });
  }
}
