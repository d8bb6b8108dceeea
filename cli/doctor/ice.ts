// Whether the server's STUN and TURN servers work from this machine.
import { setTimeout as sleep } from 'node:timers/promises';
import { type Address, classes, Message, methods, StunProtocol, type TurnProtocol } from 'werift';
import { messageOf } from '../../protocol/errors.ts';
import {
  allocateTurn,
  askStun,
  type UsableServer,
  usableServers,
} from '../../protocol/peer/webrtc/ice-client.node.ts';
import type { IceAddress } from '../../protocol/signaling/ice-url.ts';
import type { IceServer } from '../../protocol/signaling/messages.ts';
import { type Finding, PATIENCE_MS } from './finding.ts';

const PROBES = 10;
const PROBE_MS = 200;
const BAD_CREDENTIALS =
  "refuses the credentials: make --turn-secret the same as coturn's static-auth-secret, and check both clocks";
const NO_ROOM = "has no room: raise coturn's quotas, or widen min-port to max-port";
const TURN_ERRORS: Record<number, string> = { 401: BAD_CREDENTIALS, 486: NO_ROOM, 508: NO_ROOM };

export async function checkIce(iceServers: IceServer[]): Promise<Finding[]> {
  const servers = usableServers(iceServers);
  const socket = new StunProtocol();
  await socket.connectionMade(true);
  const turns = servers.filter(({ address }) => address.kind === 'turn');
  const reflectors = servers.filter(({ address }) => address.transport === 'udp');
  const mapped = await Promise.all(
    reflectors.map(({ address }) =>
      askStun(socket, address, AbortSignal.timeout(PATIENCE_MS)).catch((error: Error) => error),
    ),
  );
  const stun = reflectors.map((server, index) => stunFinding(server, mapped[index] as Address | Error));
  const seen = mapped.filter((one): one is Address => !(one instanceof Error));
  const turn = await Promise.all(
    turns.map((server) => checkTurn(server, seen[0] && { socket, seenAs: seen[0] })),
  );
  await socket.close();

  if (new Set(seen.map(String)).size > 1) {
    const text = 'This NAT gives each server another port, so connections through it need TURN or the relay.';
    stun.push({ verdict: 'warn', check: 'STUN', text });
  }
  const none = 'The server names none, so';
  if (stun.length === 0)
    stun.push({
      verdict: 'warn',
      check: 'STUN',
      text: `${none} direct connections cannot cross NATs: start it with --ice-server stun:HOST.`,
    });
  if (turn.length === 0)
    turn.push({
      verdict: 'warn',
      check: 'TURN',
      text: `${none} strict networks need the relay: start it with --ice-server turn:HOST and --turn-secret.`,
    });
  return [...stun, ...turn];
}

function stunFinding({ server, address }: UsableServer, result: Address | Error): Finding {
  return result instanceof Error
    ? { verdict: 'fail', check: 'STUN', text: `${server.urls} ${explain(result, address)}.` }
    : { verdict: 'ok', check: 'STUN', text: `${server.urls} sees this machine at ${result.join(':')}.` };
}

/** A socket that stands in for a peer, and the address at which servers see it. */
interface ProbeSocket {
  socket: StunProtocol;
  seenAs: Address;
}

async function checkTurn({ server, address }: UsableServer, outsider?: ProbeSocket): Promise<Finding> {
  const ending = new AbortController();
  const timer = setTimeout(() => ending.abort(), PATIENCE_MS);
  try {
    const turn = await allocateTurn(address, server, ending.signal);
    clearTimeout(timer);
    const relayed = turn.relayedAddress.join(':');
    if (!outsider || (await reaches(outsider, turn)))
      return { verdict: 'ok', check: 'TURN', text: `${server.urls} relays at ${relayed}.` };
    const remedy =
      "open UDP min-port to max-port in its firewall, and check coturn's external-ip and denied-peer-ip";
    return {
      verdict: 'fail',
      check: 'TURN',
      text: `${server.urls} gave ${relayed}, where nothing gets through: ${remedy}.`,
    };
  } catch (error) {
    return { verdict: 'fail', check: 'TURN', text: `${server.urls} ${explain(error, address)}.` };
  } finally {
    clearTimeout(timer);
    ending.abort();
  }
}

async function reaches({ socket, seenAs }: ProbeSocket, turn: TurnProtocol): Promise<boolean> {
  let arrived = false;
  turn.onData.subscribe(() => {
    arrived = true;
  });
  await turn.getPermission(seenAs).catch(() => {});
  for (let probe = 0; probe < PROBES && !arrived; probe++) {
    await socket
      .sendStun(new Message(methods.BINDING, classes.INDICATION), turn.relayedAddress)
      .catch(() => {});
    await sleep(PROBE_MS);
  }
  return arrived;
}

function explain(error: unknown, { transport, port }: IceAddress): string {
  const { code = '', response } = error as { code?: unknown; response?: Message };
  const [status, phrase] = response?.getAttributeValue('ERROR-CODE') ?? [];
  if (status) return TURN_ERRORS[status] ?? `answered ${status} ${phrase}: see its log`;
  if (code === 'ENOTFOUND' || code === 'EAI_AGAIN')
    return 'has no IPv4 address: check its name in --ice-server';
  if (/CERT|SIGNATURE|ISSUER|SSL/.test(String(code)))
    return `has a certificate that is not trusted (${messageOf(error)}): check coturn's cert and pkey`;
  const where = `${transport === 'udp' ? 'UDP' : 'TCP'} port ${port}`;
  return `does not answer: check that it runs, and that its firewall and this network let ${where} through`;
}
