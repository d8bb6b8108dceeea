// Buttons, menus and dialogs that the whole page shares.
import type { ComponentChildren, VNode } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { copy } from '../text/clipboard.ts';
import { Icon, type IconName } from './icons.tsx';

interface ButtonProps {
  icon: IconName;
  label: string;
  /** Shows the label beside the icon, where there is room. */
  text?: boolean;
  /** Shows in place of the icon, and its text then names the button. */
  face?: VNode;
  pressed?: boolean;
  expanded?: boolean;
  onClick(event: MouseEvent): void;
}

export function IconButton({ icon, label, text, face, pressed, expanded, onClick }: ButtonProps): VNode {
  return (
    <button
      type="button"
      class="quiet"
      aria-label={face ? undefined : label}
      title={label}
      aria-pressed={pressed}
      aria-expanded={expanded}
      onClick={onClick}
    >
      {face ?? <Icon name={icon} />}
      {text && <span class="wide-only">{label}</span>}
    </button>
  );
}

type MenuProps = Pick<ButtonProps, 'icon' | 'label' | 'text' | 'face'> & {
  children(close: () => void): ComponentChildren;
};

export function Menu({ children, ...button }: MenuProps): VNode {
  const [open, setOpen] = useState(false);
  const root = useRef<HTMLDivElement>(null);
  function close(): void {
    setOpen(false);
    root.current?.querySelector('button')?.focus();
  }
  useLayoutEffect(() => {
    if (!open) return;
    const listening = new AbortController();
    const leave = ({ target }: Event): void => {
      if (!root.current?.contains(target as Node)) setOpen(false);
    };
    const onKey = (event: KeyboardEvent): void => {
      if (event.key !== 'Escape') return;
      event.stopPropagation();
      close();
    };
    addEventListener('pointerdown', leave, listening);
    addEventListener('focusin', leave, listening);
    addEventListener('keydown', onKey, { capture: true, signal: listening.signal });
    return () => listening.abort();
  }, [open]);
  return (
    <div class="menu" ref={root}>
      <IconButton {...button} expanded={open} onClick={() => setOpen(!open)} />
      {open && <div class="popup">{children(close)}</div>}
    </div>
  );
}

export function Dialog(props: { title: string; onClose(): void; children: ComponentChildren }): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog ref={dialog} aria-labelledby={titleId} onClose={props.onClose} {...{ closedby: 'any' }}>
      <div class="title">
        <h2 id={titleId}>{props.title}</h2>
        <IconButton icon="close" label="Close" onClick={() => dialog.current?.close()} />
      </div>
      {props.children}
    </dialog>
  );
}

export function Check(props: {
  checked: boolean;
  onChange(checked: boolean): void;
  children: ComponentChildren;
}): VNode {
  return (
    <label class="check">
      <input
        type="checkbox"
        checked={props.checked}
        onChange={(event) => props.onChange(event.currentTarget.checked)}
      />
      {props.children}
    </label>
  );
}

export function Snippet({ text, what }: { text: string; what: string }): VNode {
  return (
    <div class="snippet">
      <code>{text}</code>
      <IconButton icon="copy" label={`Copy ${what.toLowerCase()}`} onClick={() => copy(text, what)} />
    </div>
  );
}

export function Placeholder(props: {
  title: string;
  tone?: 'busy' | 'bad';
  children?: ComponentChildren;
}): VNode {
  return (
    <div class="placeholder" data-tone={props.tone} role={props.tone === 'bad' ? 'alert' : 'status'}>
      <span class="beacon" />
      <h2>{props.title}</h2>
      {props.children}
    </div>
  );
}
