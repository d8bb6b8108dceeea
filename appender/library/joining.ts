// Waits for the signal server's first answer.
import type { PublisherStatus } from '../publish/batch-sink.ts';

const PATIENCE_MS = 10_000;

/** Rejects with the cause, and closes what was opened, unless the first try succeeds. */
export async function join<Opened extends { close(): Promise<unknown> }>(
  host: string,
  open: (onStatus: (status: PublisherStatus) => void) => Opened,
): Promise<Opened> {
  let settle: (failure?: string) => void = () => {};
  const answer = new Promise<string | undefined>((resolve) => {
    settle = resolve;
  });
  const opened = open(({ signal }) => {
    if (signal.state !== 'connecting') settle(signal.state === 'online' ? undefined : signal.reason);
  });
  const timer = setTimeout(
    settle,
    PATIENCE_MS,
    `The signal server at ${host} does not answer: check the URL and the network.`,
  );
  const failure = await answer;
  clearTimeout(timer);
  if (failure === undefined) return opened;
  await opened.close();
  throw new Error(failure);
}
