// The views that others have offered, and going to one in a step that Back undoes.
import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import type { Move } from '../engine/messages.ts';
import { addressBase, fragment, type View, viewIn, viewInAddress } from '../state/address.ts';
import { notifyError } from '../state/notices.ts';
import { type Session, TABS, useSession } from '../state/session.ts';
import { shortened } from '../text/format.ts';
import { IconButton } from '../ui/controls.tsx';
import { Name, type Props } from './person.tsx';

/** What the address does not say of the view that was left. It is kept in that step of the history. */
interface Left {
  move: Move;
  paused: boolean;
}

const MAX_FILTER_LENGTH = 100;

export function Offers({ together: { company, hidden } }: Props): VNode {
  const session = useSession();
  useEffect(() => {
    const onBack = ({ state }: PopStateEvent): void => {
      if (state?.left) returnTo(session, state.left).catch(notifyError);
    };
    addEventListener('popstate', onBack);
    return () => removeEventListener('popstate', onBack);
  }, []);
  const offers = company.offers.value.filter(
    ({ from }) => !hidden.value.some(({ author }) => author === from.author),
  );
  return (
    <div role="status">
      {offers.map((offer) => {
        const { from } = offer;
        const view = viewIn(offer.view);
        const go = (): void => {
          company.dismiss(offer);
          goTo(session, view).catch(notifyError);
        };
        return (
          <p key={from.id} class="notice offer" data-tone="busy">
            <span>
              <Name name={from.name} of={from.author ?? from.id} /> says look here: <Described view={view} />
            </span>
            <span class="spacer" />
            <button type="button" class="primary" onClick={go}>
              Go there
            </button>
            <IconButton icon="close" label="Dismiss" onClick={() => company.dismiss(offer)} />
          </p>
        );
      })}
    </div>
  );
}

function Described({ view: { q, tab, entry } }: { view: View }): VNode {
  const place = TABS.find((name) => name.toLowerCase() === tab) ?? 'Logs';
  return (
    <>
      {entry ? `an entry in ${place}` : place}
      {q && (
        <>
          , under <code>{shortened(q, MAX_FILTER_LENGTH)}</code>
        </>
      )}
    </>
  );
}

async function goTo(session: Session, view: View): Promise<void> {
  const { list, selected } = session;
  const { rows } = list.frame.value;
  // The frame has a screen of rows above those in sight, and one below.
  const id = rows[Math.floor(rows.length * 0.45)]?.entry.id;
  const move: Move = list.following.value || !id ? { to: 'tail' } : { to: 'entry', id };
  const left: Left = { move, paused: list.paused.value };
  history.replaceState(
    { left },
    '',
    addressBase() + fragment({ ...session.view, entry: selected.value?.entry.id }),
  );
  history.pushState(null, '', addressBase() + fragment(view));
  selected.value = undefined;
  list.resume();
  await session.show(view);
}

async function returnTo(session: Session, { move, paused }: Left): Promise<void> {
  const view = viewInAddress();
  session.selected.value = undefined;
  await session.show(view);
  session.list.pause(paused);
  if (!view.entry) session.list.move(move);
}
