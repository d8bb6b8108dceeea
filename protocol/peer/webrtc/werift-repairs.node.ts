// Repairs to werift's DTLS and SCTP. Each has a test that fails without it.
import { DtlsClient, type RTCDataChannel, type RTCDtlsTransport, type RTCSctpTransport } from 'werift';

const DTLS_COUNTER_SKIP = 32;
// Twice the window that werift advertises. A message fits many times over.
const REASSEMBLY_BYTES = 2 * 1024 * 1024;
const CHUNK_OVERHEAD_BYTES = 256;
const MAX_STREAMS = 16;
const PROMPT_PACKETS = 256;
// A sender answers an acknowledgement with four packets at most, so with more it could not speed up.
const PACKETS_PER_ACKNOWLEDGEMENT = 3;

type DtlsSocket = NonNullable<RTCDtlsTransport['dtls']>;

export function repairDtls(transport: RTCDtlsTransport): void {
  transport.onStateChange.subscribe((state) => {
    // The socket is made just after this event.
    if (state === 'connecting') queueMicrotask(() => transport.dtls && repairHandshake(transport.dtls));
    // werift resets its record counter after the handshake. Chromium drops the repeat, and stalls a second.
    if (state === 'connected' && transport.dtls)
      transport.dtls.dtls.recordSequenceNumber += DTLS_COUNTER_SKIP;
  });
}

function repairHandshake(socket: DtlsSocket): void {
  const client = socket instanceof DtlsClient;
  orderHandshake(socket, !client);
  if (!client) return;
  // werift rests for 100 ms before its hello, on every connection.
  const connecting = socket.connect();
  connecting.catch(() => {});
  socket.connect = () => connecting;
}

/**
 * werift acts on handshake messages as they come, so after a lost packet the two sides derive different keys.
 * Those out of turn are dropped, to be resent. A server answers a repeat of the latest, as it has no timer for that.
 */
function orderHandshake(socket: DtlsSocket, server: boolean): void {
  const handle = socket.onHandleHandshakes;
  let next = 0;
  socket.onHandleHandshakes = (messages) =>
    handle(
      messages.filter(({ message_seq: number }) => {
        if (number !== next) return server && number === next - 1;
        next++;
        return true;
      }),
    );
}

interface Association {
  sentQueue: { acked?: boolean; retransmit?: boolean; bookSize: number }[];
  flightSize: number;
  onSackReceived(): Promise<void>;
  /** Falls by the bytes that wait for the rest of their message. */
  advertisedRwnd: number;
  lastReceivedTsn: number;
  sackMisOrdered: Set<number>;
  sackDuplicates: number[];
  scheduleSack(): Promise<void>;
  inboundStreams: Record<number, { reassembly: unknown[] }>;
  receiveDataChunk(chunk: { tsn: number; userData: Buffer }): void;
}

/** After a timeout werift resends what has arrived too, and counts that as in flight for ever, until it stalls. */
export function recountFlight(channel: RTCDataChannel): void {
  const association = channel.sctp.sctp as unknown as Association;
  const { onSackReceived } = association;
  association.onSackReceived = () => {
    association.flightSize = 0;
    for (const chunk of association.sentQueue) {
      if (chunk.acked) chunk.retransmit = false;
      else if (!chunk.retransmit) association.flightSize += chunk.bookSize;
    }
    return onSackReceived();
  };
}

/**
 * werift keeps every chunk of an unfinished message, whatever window it advertised. Past the limit, those ahead of a
 * lost one are dropped, to be resent. Only a sender that breaks the rules can then reach twice the limit.
 */
export function boundReassembly(transport: RTCSctpTransport, onOverflow: () => void): void {
  const association = transport.sctp as unknown as Association;
  const { receiveDataChunk, advertisedRwnd: window } = association;
  association.receiveDataChunk = (chunk) => {
    const streams = Object.values(association.inboundStreams);
    const chunks = streams.reduce(
      (sum, { reassembly }) => sum + reassembly.length,
      association.sackMisOrdered.size,
    );
    const held = window - association.advertisedRwnd + chunks * CHUNK_OVERHEAD_BYTES;
    const ahead = ((chunk.tsn - association.lastReceivedTsn) | 0) > 1;
    if (held > 2 * REASSEMBLY_BYTES || streams.length > MAX_STREAMS) return onOverflow();
    if (ahead && held > REASSEMBLY_BYTES) return;
    // A few bytes must not keep the whole of a large packet.
    if (chunk.userData.buffer.byteLength > Buffer.poolSize) chunk.userData = Buffer.from(chunk.userData);
    receiveDataChunk.call(association, chunk);
  };
}

/**
 * werift acknowledges every packet, which is half of all the work at both ends. Packets that come in order and in one
 * turn share an acknowledgement, once the sender has had the many that it needs to gather pace.
 */
export function thinAcknowledgements(channel: RTCDataChannel): void {
  const association = channel.sctp.sctp as unknown as Association;
  const { scheduleSack } = association;
  let inOrder = 0;
  let owed = 0;
  const send = (): Promise<void> => {
    owed = 0;
    // An acknowledgement that is still leaving clears these, though packets have come since.
    Object.assign(association, { sackNeeded: true, sackImmediate: true });
    return scheduleSack.call(association);
  };
  association.scheduleSack = async () => {
    const isOrderly = association.sackMisOrdered.size === 0 && association.sackDuplicates.length === 0;
    inOrder = isOrderly ? inOrder + 1 : 0;
    if (inOrder <= PROMPT_PACKETS || ++owed >= PACKETS_PER_ACKNOWLEDGEMENT) return send();
    if (owed === 1) setImmediate(() => owed > 0 && send());
  };
}
