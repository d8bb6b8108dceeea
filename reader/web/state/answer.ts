// Keeps an answer from the engine fresh as entries arrive, without keeping the database busy.
import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../../../protocol/errors.ts';
import { Pacer } from '../engine/pacer.ts';
import { useSession } from './session.ts';

export interface Answer<Value> {
  value?: Value;
  error?: string;
}

const LEAST_REST_MS = 1000;

/** Asks again at once when `inputs` or the filter change. A change of `extent` does too, and keeps the old answer meanwhile. */
export function useAnswer<Value>(
  ask: () => Promise<Value>,
  inputs: unknown[],
  extent?: number,
): Answer<Value> {
  const session = useSession();
  const subject = JSON.stringify(inputs);
  const [answer, setAnswer] = useState<Answer<Value> & { subject?: string }>({});
  useEffect(() => {
    let wanted = true;
    async function refresh(): Promise<void> {
      if (!wanted) return;
      const next = await ask().then(
        (value) => ({ value }),
        (error) => ({ error: messageOf(error) }),
      );
      if (wanted) setAnswer({ ...next, subject });
    }
    const pacer = new Pacer(refresh, (took) =>
      Math.max(LEAST_REST_MS, Math.min(took * 5, 5 * LEAST_REST_MS)),
    );
    const stop = session.summary.subscribe(() => pacer.request());
    return () => {
      wanted = false;
      stop();
    };
  }, [subject, extent, session.applied.value]);
  return answer.subject === subject ? answer : {};
}
