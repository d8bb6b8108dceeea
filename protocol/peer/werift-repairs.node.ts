// Repairs to werift's DTLS and SCTP. Each has a test that fails without it.
import { DtlsClient, type RTCDataChannel, type RTCDtlsTransport } from 'werift';

const DTLS_COUNTER_SKIP = 32;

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
