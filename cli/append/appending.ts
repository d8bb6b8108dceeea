// Joins a session as an appender on behalf of a command, and sees its last entries out.

import { once } from 'node:events';
import { openAppender } from '../../appender/publish/appender.node.ts';
import type { Appender } from '../../appender/publish/appender.ts';
import type { ExitStatus } from '../../protocol/stream/record.ts';
import { ConnectionNotices } from '../shared/connection-notices.ts';
import { plural, say, warn } from '../shared/say.ts';
import { outliveBugs } from '../shared/stray-errors.ts';
import type { AppendingPlan } from './appender-options.ts';
import type { Destination } from './destination.ts';
import { Keyboard } from './keyboard.ts';

const DEFAULT_WAIT_MS = 2500;
const FOR_EVER_MS = Number.MAX_SAFE_INTEGER;

export interface Appending {
  /** Takes records at once, while the session is still being found. */
  appender: Appender;
  /** Ends the source and waits for readers, or until a signal comes. Never rejects. */
  finish(exit?: ExitStatus): Promise<void>;
}

export function startAppending(plan: AppendingPlan): Appending {
  const { rayPort } = plan;
  outliveBugs();
  const notices = new ConnectionNotices('Entries are kept meanwhile.');
  const destination = plan.destination
    ? Promise.resolve(plan.destination)
    : import('./destination.ts').then(({ findDestination }) => findDestination(plan.target));
  const appender = openAppender({
    ...plan,
    control: rayPort?.allowControl,
    ticket: destination.then(({ ticket }) => ticket),
    onStatus(status) {
      if (status.signal.state === 'offline') void destination.then(({ server }) => server?.claim());
      notices.update(status.signal);
      rayPort?.pauseControl?.countReaders(status.readers);
    },
    onWarning: warn,
    onControl: (control) => rayPort?.pauseControl?.control(control),
  });
  rayPort?.attach(appender);
  return {
    appender,
    async finish(exit) {
      await rayPort?.close();
      appender.end(exit);
      const { server } = await destination;
      const stop = new AbortController();
      const interrupted = Promise.any(
        ['SIGINT', 'SIGTERM', 'SIGHUP'].map((name) => once(process, name, stop)),
      ).catch(() => {});
      await Promise.race([interrupted, seeOut(appender, plan, await destination, stop.signal)]);
      stop.abort();
      const { unreceived } = await appender.close();
      if (unreceived > 0)
        warn(
          `${plural(unreceived, 'entry', 'entries')} reached no reader. Open the link sooner, or raise --wait.`,
        );
      await server?.close();
    },
  };
}

async function seeOut(
  appender: Appender,
  { waitMs }: AppendingPlan,
  { server }: Destination,
  stop: AbortSignal,
): Promise<void> {
  const atTerminal = waitMs === undefined && server?.hosting && process.stderr.isTTY;
  // A tab left open by an earlier run needs a moment to find this one.
  const { unreceived } = await appender.delivered(waitMs ?? DEFAULT_WAIT_MS);
  if (atTerminal && unreceived === appender.count && unreceived > 0 && !stop.aborted) {
    await new Promise<unknown>((leave) => {
      const keyboard = Keyboard.open(leave);
      if (!keyboard) return leave(undefined);
      stop.addEventListener('abort', () => keyboard.close());
      say('Nobody has read this yet. Open the link, or press Enter to leave.');
      void appender.delivered(FOR_EVER_MS).then(leave);
    });
  }
  await server?.pagesLoaded();
}
