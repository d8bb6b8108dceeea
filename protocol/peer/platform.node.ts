// Node's platform: `ws`, and werift loaded only when it is needed.
import { messageOf } from '../errors.ts';
import type { Platform, RtcAttempt, RtcOptions } from './platform.ts';
import { openSocket } from './socket.node.ts';

const loadWerift = (): Promise<typeof import('./webrtc/werift.node.ts')> => import('./webrtc/werift.node.ts');

function connectRtc(options: RtcOptions): RtcAttempt {
  let closed = false;
  const attempt = loadWerift()
    .then(({ connectWerift }) => (closed ? undefined : connectWerift(options)))
    .catch((error: unknown) => {
      if (!closed) options.onFail(`WebRTC could not start: ${messageOf(error)}`);
    });
  return {
    signal: (signal) => void attempt.then((started) => started?.signal(signal)),
    close() {
      closed = true;
      void attempt.then((started) => started?.close());
    },
  };
}

export const nodePlatform: Platform = {
  openSocket,
  connectRtc,
  // A failure shows when the first connection is tried.
  prepareRtc: () => void loadWerift().catch(() => {}),
};
