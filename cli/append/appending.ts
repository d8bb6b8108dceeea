// Joins a session as an appender on behalf of a command, and sees its last entries out.

import { once } from 'node:events';
import { openAppender } from '../../appender/publish/appender.node.ts';
import type { Appender } from '../../appender/publish/appender.ts';
import type { ExitStatus } from '../../protocol/stream/record.ts';
import { ConnectionNotices } from '../shared/connection-notices.ts';
import { say, warn } from '../shared/say.ts';
import { nextStopSignal } from '../shared/signals.ts';
import { outliveBugs } from '../shared/stray-errors.ts';
import type { AppendingPlan } from './appender-options.ts';
import { Arrivals } from './arrivals.ts';
import type { Destination } from './destination.ts';
import { Keyboard } from './keyboard.ts';
import { isShared } from './target.ts';

const DEFAULT_WAIT_MS = 2500;
const BROWSER_START_MS = 10_000;
const FOR_EVER_MS = Number.MAX_SAFE_INTEGER;

export interface Appending {
  /** Takes records at once, while the session is still being found. */
  appender: Appender;
  /** Ends the source and waits for readers, or until a signal comes. Never rejects. */
  finish(exit?: ExitStatus): Promise<void>;
}

export function startAppending(plan: AppendingPlan): Appending {
  const { rayPort, otlpPort } = plan;
  outliveBugs();
  const notices = new ConnectionNotices('Entries are kept meanwhile.');
  const arrivals = new Arrivals();
  const destination = plan.destination
    ? Promise.resolve(plan.destination)
    : import('./destination.ts').then(({ findDestination }) => findDestination(plan.target));
  const appender = openAppender({
    ...plan,
    control: rayPort?.allowControl,
    shared: isShared(plan.target),
    session: destination,
    onStatus(status) {
      if (status.signal.state === 'offline') void destination.then(({ server }) => server?.claim?.());
      notices.update(status.signal);
      rayPort?.pauseControl?.countReaders(status.readers);
    },
    onWarning: warn,
    onReader: (id, introduction) => arrivals.hear(id, introduction),
    onControl: (control) => rayPort?.pauseControl?.control(control),
  });
  rayPort?.attach(appender);
  otlpPort?.attach(appender, plan.recordBytes);
  let wasStopped = false;
  void nextStopSignal().then(() => {
    wasStopped = true;
  });
  return {
    appender,
    async finish(exit) {
      await Promise.all([rayPort?.close(), otlpPort?.close()]);
      appender.end(exit);
      const found = await destination;
      const stop = new AbortController();
      const interrupted = Promise.any(
        ['SIGINT', 'SIGTERM', 'SIGHUP'].map((name) => once(process, name, stop)),
      ).catch(() => {});
      await Promise.race([interrupted, seeOut(appender, plan, found, wasStopped, stop.signal)]);
      stop.abort();
      const delivery = await appender.close();
      (await import('./keeping.ts')).sayLastWords(plan.target, found.url, delivery, exit);
      await found.server?.close();
    },
  };
}

async function seeOut(
  appender: Appender,
  { waitMs, target }: AppendingPlan,
  destination: Destination,
  wasStopped: boolean,
  stop: AbortSignal,
): Promise<void> {
  const { server, linked } = destination;
  // No first reader can come before there is a link.
  if (waitMs !== 0 && !wasStopped) await linked;
  if (stop.aborted) return;
  const { url } = destination;
  const atTerminal = waitMs === undefined && server?.hosting && process.stderr.isTTY;
  // A colleague may open the link only after the crash that it was sent for.
  const staysUp = atTerminal && isShared(target) && !wasStopped;
  const stayed = staysUp && (await untilEnter(`The link stays up until you press Enter: ${url}`, stop));
  // A tab left open by an earlier run needs a moment to find this one.
  const usualWaitMs = target.open && !atTerminal && !wasStopped ? BROWSER_START_MS : DEFAULT_WAIT_MS;
  const { unreceived } = await appender.delivered(stayed ? 0 : (waitMs ?? usualWaitMs));
  if (atTerminal && !staysUp && unreceived === appender.count && unreceived > 0 && !stop.aborted) {
    const question = 'Nobody has read this yet. Open the link, or press Enter to leave.';
    await untilEnter(question, stop, () => appender.delivered(FOR_EVER_MS));
  }
  await server?.pagesLoaded();
}

/** Resolves to false, at once, where there is no keyboard to wait for. */
function untilEnter(
  message: string,
  stop: AbortSignal,
  otherwise?: () => Promise<unknown>,
): Promise<boolean> {
  return new Promise((resolve) => {
    const keyboard = Keyboard.open(() => resolve(true));
    if (!keyboard) return resolve(false);
    stop.addEventListener('abort', () => keyboard.close());
    say(message);
    void otherwise?.().then(() => resolve(true));
  });
}
