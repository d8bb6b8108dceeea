// Shows the read-only link and its QR code, and copies it again when the user changes what it carries.
import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { View } from '../../state/address.ts';
import { useSession } from '../../state/session.ts';
import { copy } from '../../text/clipboard.ts';
import { Check, Dialog, Snippet } from '../controls.tsx';

const LOOPBACK = /^(localhost|127\.[\d.]+|\[::1\])(:\d+)?$/;

export function ShareDialog({ onClose }: { onClose(): void }): VNode {
  const session = useSession();
  const [view, setView] = useState(session.view);
  const q = session.applied.value;
  const entry = session.selected.value?.entry.id;
  const url = session.shareUrl(view) ?? '';

  function share(next: View): void {
    setView(next);
    void copy(session.shareUrl(next) ?? '', 'Link');
  }

  return (
    <Dialog title="Share this session" onClose={onClose}>
      <p class="muted">Whoever has this link can read the session, and cannot write to it.</p>
      <QrCode text={url} />
      <Snippet text={url} what="Link" />
      {q && (
        <Check checked={!!view.q} onChange={(on) => share({ ...view, q: on ? q : undefined })}>
          With the filter <code class="clip">{q}</code>
        </Check>
      )}
      {entry && (
        <Check checked={!!view.entry} onChange={(on) => share({ ...view, entry: on ? entry : undefined })}>
          At the selected entry
        </Check>
      )}
      {LOOPBACK.test(session.ticket?.host ?? '') && (
        <p class="muted">
          This link works on this machine only. For others on your network, run <code>peertail --share</code>.
        </p>
      )}
    </Dialog>
  );
}

function QrCode({ text }: { text: string }): VNode {
  const [modules, setModules] = useState<boolean[][] | undefined>([]);
  useEffect(() => {
    import('uqr')
      .then(({ encode }) => setModules(encode(text, { border: 3 }).data))
      .catch(() => setModules(undefined));
  }, [text]);
  if (!modules) return <p class="muted">This link is too long for a QR code.</p>;
  const squares = modules.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : '')));
  return (
    <svg
      class="qr"
      role="img"
      aria-label="QR code of the link"
      viewBox={`0 0 ${modules.length} ${modules.length}`}
    >
      <path d={squares.join('')} />
    </svg>
  );
}
