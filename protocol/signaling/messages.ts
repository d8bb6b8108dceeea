// What peers and the signal server say to each other: OpenPull's messages, with fields and types added.
import * as v from 'valibot';
import { count, hex, message, messageParser, text } from '../schema.ts';

export const SIGNAL_VERSION = 2;
/** From this version on, readers are announced to each other, as fellows. */
export const FELLOWS_VERSION = 2;
/** Starts the id of a fellow, since an archiver is there in both roles with one id. */
export const FELLOW_PREFIX = 'reader-';
export const MAX_SIGNAL_BYTES = 64 * 1024;
export const MAX_ICE_SERVERS = 16;
/** A peer sends on a relay only while the cost of its unacknowledged frames is under this. */
export const RELAY_WINDOW = 512 * 1024;

/** What a `relay_data` counts for, against the window and the server's rate. Small ones are work too. */
export function relayCost(data: string): number {
  return data.length + 512;
}

const role = v.picklist(['appender', 'reader']);
const peerId = v.pipe(v.string(), v.regex(/^[\w~-]{1,64}$/));
/** Tells one try at a connection from the next. OpenPull's client sends none. */
const attempt = v.optional(count);
const description = v.object({ type: v.picklist(['offer', 'answer']), sdp: v.string() });
const candidate = v.object({
  candidate: text(1024),
  sdpMid: v.nullish(text(32)),
  sdpMLineIndex: v.nullish(count),
});
const iceServer = v.object({
  urls: text(512),
  username: v.optional(text(512)),
  credential: v.optional(text(512)),
});
const iceServers = v.pipe(v.array(iceServer), v.maxLength(MAX_ICE_SERVERS));
const readerTraits = {
  /** A reader that is there whether or not anyone looks, and so is not taken for someone who has seen a run. */
  passive: v.optional(v.boolean()),
  /** A reader that may have runs to hand on. */
  holds: v.optional(v.boolean()),
  /** It reads nothing, so appenders do not hear of it and it is not counted. */
  onlyHolds: v.optional(v.boolean()),
};
const peerFields = {
  peerId,
  role,
  /** The signaling version of a peer that speaks the sealed link. */
  peertail: v.optional(count),
  archiver: v.optional(v.boolean()),
  ...readerTraits,
};
const peer = v.object(peerFields);

/** The messages that the server passes on, with the field that addresses them. */
function passedOn<const Address extends v.ObjectEntries>(address: Address) {
  return [
    message('webrtc_offer', { ...address, attempt, offer: description }),
    message('webrtc_answer', { ...address, attempt, answer: description }),
    message('webrtc_ice_candidate', { ...address, attempt, candidate }),
    message('link_refused', { ...address, reason: text(300) }),
    message('relay_open', { ...address, pipe: count }),
    message('relay_data', { ...address, pipe: count, data: v.pipe(v.string(), v.regex(/^[\w+/=]*$/)) }),
    message('relay_ack', { ...address, pipe: count }),
    message('relay_close', { ...address, pipe: count, reason: v.optional(text(300)) }),
  ] as const;
}

const auth = message('auth', {
  role,
  version: v.literal('v2'),
  pubkey: hex(32),
  sig: hex(64),
  peertail: v.optional(count),
  identity: v.optional(v.object({ pubkey: hex(32), sig: hex(64) })),
  archiver: v.optional(v.boolean()),
  ...readerTraits,
});

const welcome = message('auth_success', {
  peerId,
  iceServers: v.optional(iceServers, []),
  relay: v.optional(v.boolean(), false),
  /** In the public stream, the id of the one archiver that may speak for others. */
  operator: v.optional(peerId),
  /** The server's signaling version. */
  peertail: v.optional(count, 1),
  /** Only the server's own machine can reach it. */
  local: v.optional(v.boolean()),
});

export const parsePeerMessage = messageParser('signaling message', [
  auth,
  message('peer_discovery', {}),
  message('ping', {}),
  ...passedOn({ targetPeerId: peerId }),
]);

export const parseServerMessage = messageParser('signaling message', [
  message('auth_challenge', {
    nonce: text(128),
    timestamp: count,
    version: v.literal('v2'),
    algo: v.literal('ed25519'),
  }),
  welcome,
  message('ice_servers', { iceServers }),
  message('peer_list', { peers: v.array(peer) }),
  message('peer_joined', peerFields),
  message('peer_disconnected', { peerId }),
  message('readers', { count }),
  message('pong', {}),
  message('error', { message: text(1000), code: v.optional(text(40)) }),
  ...passedOn({ fromPeerId: peerId }),
]);

export type PeerMessage = NonNullable<ReturnType<typeof parsePeerMessage>>;
export type ServerMessage = NonNullable<ReturnType<typeof parseServerMessage>>;
export type Auth = v.InferOutput<typeof auth>;
export type Welcome = v.InferOutput<typeof welcome>;
export type PeerInfo = v.InferOutput<typeof peer>;
export type IceServer = v.InferOutput<typeof iceServer>;
export type Outgoing = Extract<PeerMessage, { targetPeerId: string }>;
export type Incoming = Extract<ServerMessage, { fromPeerId: string }>;

/** One step of setting up a WebRTC connection. */
export type RtcSignal =
  | { type: 'webrtc_offer'; offer: v.InferOutput<typeof description> }
  | { type: 'webrtc_answer'; answer: v.InferOutput<typeof description> }
  | { type: 'webrtc_ice_candidate'; candidate: v.InferOutput<typeof candidate> };

/** Why the server closes a socket. */
export type RefusalCode =
  | typeof BAD_PROOF
  | 'no_proof'
  | 'timeout'
  | 'malformed'
  | 'too_large'
  | 'too_fast'
  | 'too_slow'
  | 'address_full'
  | 'session_full'
  | 'server_full'
  | 'moved'
  | 'shutdown';

/** The one `error` code after which trying again cannot help. */
export const BAD_PROOF = 'bad_proof';
