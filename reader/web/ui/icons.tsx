// The page's icons, as strokes on a 16 by 16 grid.
import type { VNode } from 'preact';

const PATHS = {
  search: 'M11 11l3 3M12 7A5 5 0 1 1 2 7a5 5 0 0 1 10 0',
  close: 'M4 4l8 8M12 4l-8 8',
  pause: 'M5.5 3.5v9M10.5 3.5v9',
  play: 'M5 3l8 5-8 5z',
  clear: 'M14 8A6 6 0 1 1 2 8a6 6 0 0 1 12 0M3.8 12.2l8.4-8.4',
  trash: 'M3 4.5h10M6.5 4.5v-2h3v2M4.5 4.5l.5 9h6l.5-9',
  wrap: 'M2 3.5h12M2 8h9.5a2.25 2.25 0 0 1 0 4.5H8M9.5 11L8 12.5 9.5 14M2 12.5h3',
  columns: 'M2.5 3h11v10h-11zM6.2 3v10M9.8 3v10',
  tag: 'M2.5 2.5h5l6 6-5 5-6-6zM5.5 5.5h.01',
  link: 'M6.5 9.5l3-3M7.5 4.5l1-1a2.8 2.8 0 0 1 4 4l-1 1M8.5 11.5l-1 1a2.8 2.8 0 0 1-4-4l1-1',
  download: 'M8 2.5v8M5 7.5l3 3 3-3M3 13.5h10',
  settings: 'M2 5h6M11 5h3M2 11h3M8 11h6M9.5 3.2v3.6M6.5 9.2v3.6',
  copy: 'M5.5 5.5h8v8h-8zM10.5 3.5v-1h-8v8h1',
  plus: 'M8 3.5v9M3.5 8h9',
  minus: 'M3.5 8h9',
  hide: 'M1.5 8S4 3.5 8 3.5 14.5 8 14.5 8 12 12.5 8 12.5 1.5 8 1.5 8M3 13.5l10-11',
  group: 'M2.5 3.5h6M5.5 8h8M4 12.5h6',
  chart: 'M2 12l4-5 3 3 5-6.5',
  context: 'M2 8h12M6 4.5l2-2 2 2M6 11.5l2 2 2-2',
  up: 'M8 13V3M4 7l4-4 4 4',
  down: 'M8 3v10M4 9l4 4 4-4',
  left: 'M13 8H3M7 4L3 8l4 4',
  right: 'M3 8h10M9 4l4 4-4 4',
  sidebar: 'M2.5 3h11v10h-11zM6.2 3v10',
  people: 'M10.5 5a2.5 2.5 0 1 1-5 0 2.5 2.5 0 0 1 5 0M3 13.5a5 4 0 0 1 10 0',
  pin: 'M5.5 2h5l-.7 4.2L12 9H4l2.2-2.8zM8 9v5',
  point: 'M3 2.5l10 4-4.4 1.6L7 12.5z',
  terminal: 'M3 4.5L6.5 8 3 11.5M8.5 12H13',
  display: 'M2 3h12v8H2zM5.5 13.5h5',
  agent: 'M8 2l1.5 4.5L14 8l-4.5 1.5L8 14l-1.5-4.5L2 8l4.5-1.5z',
  file: 'M3.5 2h6l3 3v9h-9zM9.5 2v3h3',
  archive: 'M2 3h12v3H2zM3 6v7h10V6M6.5 8.5h3',
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

export function Logo(): VNode {
  return (
    <a class="logo" href="/" aria-label="peertail start page">
      <img src="/assets/icon.svg" alt="" width="22" height="22" />
      <span>peertail</span>
    </a>
  );
}
