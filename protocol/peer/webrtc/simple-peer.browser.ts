// The simple-peer adapter.
import SimplePeer from 'simple-peer';
import { QueuedPipe } from '../../link/pipe.ts';
import type { RtcSignal } from '../../signaling/messages.ts';
import { CHANNEL_LABEL, RTC_MESSAGE_BYTES, type RtcAttempt, type RtcOptions } from '../platform.ts';
import type { Path } from '../state.ts';

const RTC_BUFFER_BYTES = 256 * 1024;

/** simple-peer has no public way to the chosen route, or to an event for a drained channel. */
type Peer = SimplePeer.Instance & { _pc: RTCPeerConnection; _channel: RTCDataChannel };

export function connectSimplePeer(options: RtcOptions): RtcAttempt {
  const peer = new SimplePeer({
    initiator: options.initiator,
    channelName: CHANNEL_LABEL,
    // Always given, or simple-peer would use public STUN servers.
    config: { iceServers: options.iceServers },
  }) as Peer;
  let pipe: SimplePeerPipe | undefined;
  let closed = false;
  const close = (): void => {
    closed = true;
    peer.destroy();
  };
  const fail = (reason: string): void => {
    if (pipe) pipe.fail(reason);
    else if (!closed) options.onFail(reason);
    close();
  };
  // Data can come before simple-peer's `connect` event, which waits for the connection's statistics.
  const open = (): SimplePeerPipe | undefined => {
    if (pipe || closed) return pipe;
    pipe = new SimplePeerPipe(peer, close);
    options.onOpen(pipe);
    return pipe;
  };

  peer.on('signal', (data) => {
    const signal = fromSimplePeer(data);
    if (signal && !closed) options.onSignal(signal);
  });
  peer.on('connect', open);
  peer.on('data', (data: Uint8Array) => open()?.deliver(data));
  peer.on('error', (error) => fail(error.message));
  peer.on('close', () => fail('the data channel closed'));
  return {
    signal(signal) {
      if (!peer.destroyed) peer.signal(toSimplePeer(signal));
    },
    close() {
      pipe?.close();
      close();
    },
  };
}

function fromSimplePeer(data: SimplePeer.SignalData): RtcSignal | undefined {
  if (data.type === 'candidate') return { type: 'webrtc_ice_candidate', candidate: data.candidate };
  if (data.type === 'offer') return { type: 'webrtc_offer', offer: { type: 'offer', sdp: data.sdp ?? '' } };
  if (data.type === 'answer')
    return { type: 'webrtc_answer', answer: { type: 'answer', sdp: data.sdp ?? '' } };
  return undefined;
}

function toSimplePeer(signal: RtcSignal): SimplePeer.SignalData {
  if (signal.type === 'webrtc_offer') return signal.offer;
  if (signal.type === 'webrtc_answer') return signal.answer;
  const candidate = signal.candidate.candidate.replace(/^a=/, '');
  return { type: 'candidate', candidate: new RTCIceCandidate({ candidate, sdpMLineIndex: 0 }) };
}

class SimplePeerPipe extends QueuedPipe {
  readonly maxMessageBytes = RTC_MESSAGE_BYTES;
  path: Path = 'direct';
  private readonly channel: RTCDataChannel;

  constructor(
    peer: Peer,
    protected readonly release: () => void,
  ) {
    super();
    this.channel = peer._channel;
    this.channel.addEventListener('bufferedamountlow', () => this.drain());
    // The answer comes long before the link handshake is over.
    peer._pc.getStats().then(
      (stats) => {
        if (usesTurn(stats)) this.path = 'turn';
      },
      () => {},
    );
  }

  protected hasRoom(): boolean {
    return this.channel.bufferedAmount <= RTC_BUFFER_BYTES;
  }

  protected transmit(data: Uint8Array): void {
    this.channel.send(data as Uint8Array<ArrayBuffer>);
  }
}

function usesTurn(stats: RTCStatsReport): boolean {
  const reports = [...stats.values()];
  const chosenId = reports.find((report) => report.type === 'transport')?.selectedCandidatePairId;
  // Firefox marks the pair itself.
  const pair = stats.get(chosenId) ?? reports.find((report) => report.selected);
  return [pair?.localCandidateId, pair?.remoteCandidateId].some(
    (id) => stats.get(id)?.candidateType === 'relay',
  );
}
