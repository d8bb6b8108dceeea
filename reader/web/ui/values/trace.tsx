// Lets a trace id open its waterfall.

import { TRACE_NAMES } from '../../../store/span-fields.ts';
import { useSession } from '../../state/session.ts';
import type { Renderer } from './renderer.ts';

export const trace: Renderer = {
  applies: ({ name }) => TRACE_NAMES.includes(name),
  View({ name, text, children }) {
    const session = useSession();
    return (
      <button
        type="button"
        class="linked"
        title="Open this trace"
        tabIndex={-1}
        onClick={() => session.group(name, text)}
      >
        {children}
      </button>
    );
  },
};
