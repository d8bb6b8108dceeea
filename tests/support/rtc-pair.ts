// Two ends of a real data channel, signalled in memory.

import type { Pipe } from '../../protocol/link/pipe.ts';
import type { Platform, RtcAttempt } from '../../protocol/peer/platform.ts';

export async function rtcPair(connect: Platform['connectRtc']) {
  const attempts: RtcAttempt[] = [];
  const opened = [true, false].map(
    (initiator, side) =>
      new Promise<Pipe>((onOpen, onFail) => {
        attempts.push(
          connect({
            initiator,
            iceServers: [],
            onOpen,
            onFail,
            onSignal: (signal) => attempts[1 - side].signal(signal),
          }),
        );
      }),
  );
  return (await Promise.all(opened)) as [Pipe, Pipe];
}
