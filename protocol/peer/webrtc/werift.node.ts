// The werift adapter.

import { type RTCDataChannel, RTCPeerConnection } from 'werift';
import { messageOf } from '../../errors.ts';
import { QueuedPipe } from '../../link/pipe.ts';
import type { RtcSignal } from '../../signaling/messages.ts';
import { CHANNEL_LABEL, RTC_MESSAGE_BYTES, type RtcAttempt, type RtcOptions } from '../platform.ts';
import type { Path } from '../state.ts';
import { isNetworkError } from './stray-errors.node.ts';
import { hostAddresses, WeriftIce } from './werift-ice.node.ts';
import { boundReassembly, recountFlight, repairDtls, thinAcknowledgements } from './werift-repairs.node.ts';

// OpenPull's client sends all that it read from a pipe as one message, and drops what is over our limit.
const MAX_INCOMING_BYTES = 256 * 1024;

// For a process that is not ours to guard with `watchStrayErrors`. Any other rejection goes the way it always does.
process.on('unhandledRejection', (reason) => {
  if (!isNetworkError(reason) && process.listenerCount('unhandledRejection') === 1) throw reason;
});

export function connectWerift(options: RtcOptions): RtcAttempt {
  const connection = new RTCPeerConnection({
    iceServers: [],
    iceAdditionalHostAddresses: hostAddresses(),
    maxMessageSize: MAX_INCOMING_BYTES,
  });
  let ice: WeriftIce | undefined;
  let pipe: WeriftPipe | undefined;
  let closed = false;
  let described = false;
  let steps = Promise.resolve();

  const close = (): void => {
    if (closed) return;
    closed = true;
    ice?.close();
    // Sockets that gathering opens after a close would never be closed.
    void steps.then(() => connection.close()).catch(() => {});
  };
  const fail = (reason: string): void => {
    if (pipe) pipe.fail(reason);
    else if (!closed) options.onFail(reason);
    close();
  };
  const then = (step: () => Promise<unknown>): void => {
    steps = steps.then(async () => void (closed || (await step()))).catch((error) => fail(messageOf(error)));
  };

  const describe = async (type: 'offer' | 'answer'): Promise<void> => {
    const description = await (type === 'offer' ? connection.createOffer() : connection.createAnswer());
    const [transport, ...others] = connection.iceTransports;
    if (!transport || others.length > 0)
      throw new Error('the peer offered something other than a data channel');
    if (closed) return;
    for (const dtls of connection.dtlsTransports) repairDtls(dtls);
    if (connection.sctp) boundReassembly(connection.sctp, () => fail('the peer left too much unfinished'));
    ice = new WeriftIce(transport.connection, options.iceServers);
    // Sent first, as setLocalDescription gives out the candidates.
    const { sdp } = description;
    options.onSignal(
      type === 'offer'
        ? { type: 'webrtc_offer', offer: { type, sdp } }
        : { type: 'webrtc_answer', answer: { type, sdp } },
    );
    await connection.setLocalDescription(description);
    if (transport.localCandidates.length === 0) fail('this machine has no network address');
    else ice.reflect();
  };

  const adopt = (channel: RTCDataChannel): void => {
    const open = (): void => {
      if (pipe || closed) return;
      ice?.widenBuffers();
      recountFlight(channel);
      thinAcknowledgements(channel);
      pipe = new WeriftPipe(channel, ice?.path ?? 'direct', close);
      options.onOpen(pipe);
    };
    channel.stateChanged.subscribe((state) => {
      if (state === 'open') open();
      if (state === 'closed') fail('the data channel closed');
    });
    // The answering side's first message can overtake its word that the channel is open.
    channel.onMessage.subscribe((data) => {
      open();
      pipe?.deliver(typeof data === 'string' ? Buffer.from(data) : data);
    });
    if (channel.readyState === 'open') open();
  };

  connection.onIceCandidate.subscribe((found) => {
    if (!found || closed) return;
    const candidate = { candidate: found.candidate, sdpMid: found.sdpMid || '0', sdpMLineIndex: 0 };
    options.onSignal({ type: 'webrtc_ice_candidate', candidate });
  });
  connection.connectionStateChange.subscribe((state) => {
    if (state === 'failed' || state === 'closed') fail(`the WebRTC connection ${state}`);
  });
  if (options.initiator) {
    adopt(connection.createDataChannel(CHANNEL_LABEL));
    then(() => describe('offer'));
  } else {
    connection.onDataChannel.subscribe(adopt);
  }

  return {
    signal(signal: RtcSignal) {
      if (signal.type === 'webrtc_ice_candidate') {
        if (!pipe) then(async () => ice?.addRemote(signal.candidate.candidate));
        return;
      }
      if (described || signal.type !== (options.initiator ? 'webrtc_answer' : 'webrtc_offer')) return;
      described = true;
      then(() =>
        connection.setRemoteDescription(signal.type === 'webrtc_offer' ? signal.offer : signal.answer),
      );
      if (signal.type === 'webrtc_offer') then(() => describe('answer'));
      then(async () => ice?.fallBackToTurn());
    },
    close() {
      pipe?.close();
      close();
    },
  };
}

class WeriftPipe extends QueuedPipe {
  readonly maxMessageBytes = RTC_MESSAGE_BYTES;

  constructor(
    private readonly channel: RTCDataChannel,
    readonly path: Path,
    protected readonly release: () => void,
  ) {
    super();
    channel.bufferedAmountLow.subscribe(() => this.drain());
  }

  /** werift hangs on a long queue. It counts a message as gone once it is on the wire, so one is enough. */
  protected hasRoom(): boolean {
    return this.channel.bufferedAmount === 0;
  }

  protected transmit(data: Uint8Array): void {
    this.channel.send(Buffer.from(data.buffer, data.byteOffset, data.length));
  }
}
