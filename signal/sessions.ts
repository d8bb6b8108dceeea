// Who is connected to which session. This is all the server knows, and it lasts only as long as the sockets.

import { isPublic } from '../protocol/session/public.ts';
import type { Role } from '../protocol/session/url.ts';
import type { Outgoing, PeerInfo, RefusalCode, ServerMessage } from '../protocol/signaling/messages.ts';
import { FELLOW_PREFIX, FELLOWS_VERSION } from '../protocol/signaling/messages.ts';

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

  all(): Member[] {
    return [...this.sessions.values()].flatMap(({ appender, reader }) => [
      ...appender.values(),
      ...reader.values(),
    ]);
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
    this.announce(member, (other) => ({
      type: 'peer_joined',
      ...member.info,
      peerId: idSeenBy(other, member),
    }));
  }

  leave(member: Member): void {
    const session = this.sessions.get(member.token);
    const { role, peerId } = member.info;
    if (session?.[role].get(peerId) !== member) return;
    session[role].delete(peerId);
    this.announce(member, (other) => ({ type: 'peer_disconnected', peerId: idSeenBy(other, member) }));
    if (session.appender.size + session.reader.size === 0) this.sessions.delete(member.token);
  }

  /** The only members that this one hears of or can reach. */
  counterparts(member: Member): Member[] {
    const roles: Role[] = member.info.role === 'reader' ? ['appender', 'reader'] : ['reader'];
    return roles
      .flatMap((role) => [...this.members(member.token, role).values()])
      .filter((other) => meet(member, other));
  }

  counterpart(member: Member, id: string): Member | undefined {
    const isFellow = id.startsWith(FELLOW_PREFIX);
    const role = isFellow || member.info.role === 'appender' ? 'reader' : 'appender';
    const other = this.members(member.token, role).get(isFellow ? id.slice(FELLOW_PREFIX.length) : id);
    return other && meet(member, other) && idSeenBy(member, other) === id ? other : undefined;
  }

  passOn(sender: Member, { targetPeerId, ...message }: Outgoing): void {
    const target = this.counterpart(sender, targetPeerId);
    target?.send({ ...message, fromPeerId: idSeenBy(target, sender) });
  }

  private announce(member: Member, messageFor: (other: Member) => ServerMessage): void {
    for (const other of this.counterparts(member)) other.send(messageFor(other));
    if (member.info.role !== 'reader') return;
    const readers = [...this.members(member.token, 'reader').values()];
    const count = readers.filter(({ info }) => !info.archiver && !info.onlyHolds).length;
    for (const reader of readers) reader.send({ type: 'readers', count });
  }
}

export function idSeenBy(viewer: Member, { info }: Member): string {
  return viewer.info.role === info.role ? FELLOW_PREFIX + info.peerId : info.peerId;
}

/** Appenders meet readers, and readers that know of fellows meet each other, but not in the public stream. */
function meet(one: Member, other: Member): boolean {
  if (one.info.role !== other.info.role) return !one.info.onlyHolds && !other.info.onlyHolds;
  const isFellow = ({ info }: Member): boolean =>
    info.role === 'reader' && (info.peertail ?? 0) >= FELLOWS_VERSION;
  return one !== other && isFellow(one) && isFellow(other) && !isPublic(one);
}
