// Stands in for the views that the list can do without, and loads them when one is first drawn.
import { signal } from '@preact/signals';
import { type FunctionComponent, h } from 'preact';
import { notifyUnloaded } from '../state/notices.ts';

type Views = typeof import('./later-views.ts');

const views = signal<Views | undefined>(undefined);
let loading: Promise<void> | undefined;

export function loadViews(): Promise<void> {
  loading ??= import('./later-views.ts').then((loaded) => {
    views.value = loaded;
  }, notifyUnloaded);
  return loading;
}

export function onDemand<Name extends keyof Views>(name: Name): Views[Name] {
  return ((props: object) => {
    void loadViews();
    return views.value ? h(views.value[name] as FunctionComponent, props) : null;
  }) as Views[Name];
}
