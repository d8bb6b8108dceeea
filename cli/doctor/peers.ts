// Joins a session as a real peer would, and finds the path to each of the others. Takes and sends no record.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Link } from '../../protocol/link/link.ts';
import { AppenderPeer } from '../../protocol/peer/appender-peer.ts';
import { nodePlatform } from '../../protocol/peer/platform.node.ts';
import { ReaderPeer } from '../../protocol/peer/reader-peer.ts';
import { MAX_LINKS, type Signaling } from '../../protocol/peer/signaling.ts';
import type { Path } from '../../protocol/peer/state.ts';
import type { Ticket } from '../../protocol/session/url.ts';
import { decodeAppenderMessage } from '../../protocol/stream/messages.ts';
import { plural } from '../shared/say.ts';
import type { Finding } from './finding.ts';

// A whole try at WebRTC, and its report.
const PATHS_MS = 17_000;
const RECHECK_MS = 50;
const BETTER = 'let UDP out on both networks, or give the server a TURN server';
const PATHS: Record<Path, [Finding['verdict'], string]> = {
  direct: ['ok', 'direct.'],
  turn: ['ok', 'through a TURN server.'],
  relayed: ['warn', `relayed by the signal server, sealed but slower. For a WebRTC path, ${BETTER}.`],
};

interface PeerFinding {
  name?: string;
  path?: Path;
  trouble?: string;
}

export class PeerProbe {
  readonly signaling: Signaling;
  private readonly peer: ReaderPeer | AppenderPeer;
  private readonly found = new Map<string, PeerFinding>();

  constructor(
    private readonly ticket: Ticket,
    relay: boolean,
  ) {
    const options = { ticket, relay, platform: nodePlatform };
    const events = { onLink: (link: Link) => this.linked(link), onChange() {} };
    this.peer =
      ticket.role === 'appender'
        ? new AppenderPeer(options, events)
        : new ReaderPeer(options, {
            ...events,
            onPlainPipe: ({ path }, { peerId }) => this.note(peerId, { path, name: "OpenPull's client" }),
            onTrouble: ({ peerId }, { reason }) => this.note(peerId, { trouble: reason }),
          });
    this.signaling = this.peer.signaling;
  }

  async checkProof(): Promise<Finding> {
    while (this.signaling.state.state === 'connecting') await sleep(RECHECK_MS);
    const { state } = this.signaling;
    return 'reason' in state
      ? { verdict: 'fail', check: 'proof', text: state.reason }
      : { verdict: 'ok', check: 'proof', text: `The server accepts the ${this.ticket.role} key.` };
  }

  async checkPaths(): Promise<Finding[]> {
    const role = this.ticket.role === 'reader' ? 'appender' : 'reader';
    const present = [...this.signaling.peers.keys()];
    if (present.length === 0)
      return [
        { verdict: 'warn', check: 'peer', text: `No ${role} is in the session: start one, and check again.` },
      ];
    const settled = (peerId: string): boolean => {
      const { path = 'relayed', name, trouble } = this.found.get(peerId) ?? {};
      const named = name !== undefined || role === 'reader' || this.signaling.peers.get(peerId)?.archiver;
      return !this.signaling.peers.has(peerId) || trouble !== undefined || (path !== 'relayed' && !!named);
    };
    const enough = (): boolean => present.filter(settled).length >= Math.min(present.length, MAX_LINKS);
    for (const deadline = Date.now() + PATHS_MS; !enough() && Date.now() < deadline; )
      await sleep(RECHECK_MS);

    const tried = present.length > MAX_LINKS ? present.filter((id) => this.found.has(id)) : present;
    const findings = tried.map((peerId) => this.pathTo(peerId, role));
    if (tried.length === present.length) return findings;
    const rest = `${plural(present.length - tried.length, `more ${role}`)} not tried`;
    return [
      ...findings,
      {
        verdict: 'warn',
        check: 'peer',
        text: `${rest}: a peer holds ${MAX_LINKS} connections, so run an archiver.`,
      },
    ];
  }

  close(): Promise<void> {
    return this.peer.close();
  }

  private pathTo(peerId: string, role: string): Finding {
    const peer = this.signaling.peers.get(peerId);
    const {
      name = `${peer?.archiver ? 'archiver' : role} ${peerId.slice(0, 6)}`,
      path,
      trouble,
    } = this.found.get(peerId) ?? {};
    if (path) return { verdict: PATHS[path][0], check: 'peer', text: `${name}: ${PATHS[path][1]}` };
    if (!peer)
      return { verdict: 'warn', check: 'peer', text: `${name}: it left during the check. Check again.` };
    const remedy = `If it is running, drop --no-relay on the server and both peers, ${BETTER}.`;
    return {
      verdict: 'fail',
      check: 'peer',
      text: `${name}: ${trouble ?? 'no connection came about'}. ${remedy}`,
    };
  }

  private linked(link: Link): void {
    const known = this.found.get(link.remoteId)?.path;
    if (!known || known === 'relayed') this.note(link.remoteId, { path: link.path });
    if (this.ticket.role === 'appender') return;
    link.onMessage = (bytes) => {
      const head = decodeAppenderMessage(bytes)?.head;
      if (head?.type === 'source' && head.source.id === link.remoteId)
        this.note(link.remoteId, { name: [head.source.name, head.source.host].filter(Boolean).join(' on ') });
    };
  }

  private note(peerId: string, sighting: PeerFinding): void {
    this.found.set(peerId, { ...this.found.get(peerId), ...sighting });
  }
}
