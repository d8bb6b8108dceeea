// Gives a view the session's company and notes, and draws nothing before they have loaded.
import { type FunctionComponent, h } from 'preact';
import { useSession } from '../state/session.ts';
import type { Props } from './person.tsx';

/** Other readers and stored notes load them, and so does a view that `asks`. */
export function whenTogether<Own extends Props>(
  View: FunctionComponent<Own>,
  asks = false,
): FunctionComponent<Omit<Own, 'together'>> {
  return (props) => {
    const session = useSession();
    const together = session.together.value;
    if (asks && !together) void session.loadTogether();
    return together ? h(View, { ...props, together } as Own) : null;
  };
}
