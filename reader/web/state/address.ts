// The view in the address, after the key, so that Back, a reload and a copied link all show it: #KEY&q=…&tab=…

const NAMES = ['q', 'entry', 'tab', 'by', 'group', 'compare', 'against'] as const;

export type View = Partial<Record<(typeof NAMES)[number], string>>;

/** What `history.state` holds while files are open. */
export interface Visit {
  files: string[];
}

/** The path and the key. */
export function addressBase(): string {
  return location.pathname + (location.hash.split('&')[0] || '#');
}

export function viewInAddress(): View {
  return viewIn(location.hash);
}

/** Skips what stands before the first `&`. */
export function viewIn(hash: string): View {
  return Object.fromEntries(new URLSearchParams(hash.split('&').slice(1).join('&')));
}

/** What to add to a fragment for it to carry the view. */
export function fragment(view: View): string {
  // The group of the empty text is a group.
  const names = NAMES.filter((name) => view[name] || (name === 'group' && view.group === ''));
  const text = new URLSearchParams(names.map((name) => [name, view[name] as string])).toString();
  return text && `&${text}`;
}

/** Gives whether the address changed. A link's entry stays in it until something else does. */
export function writeAddress(view: View, isNewStep: boolean): boolean {
  if (fragment(view) === fragment({ ...viewInAddress(), entry: undefined })) return false;
  history[isNewStep ? 'pushState' : 'replaceState'](
    history.state,
    '',
    (addressBase() + fragment(view)).replace(/#$/, ''),
  );
  return true;
}
