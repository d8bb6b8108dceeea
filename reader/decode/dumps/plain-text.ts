// A dump as plain text: the message that terminals print and that search and SQL see.
import type { PauseOutcome } from '../../../protocol/stream/ray.ts';
import type { Part, PartOf } from './dump.ts';
import { flowingText } from './markup.ts';

const PAUSE_ENDS: Record<PauseOutcome, string> = {
  continued: 'Paused, then continued',
  stopped: 'Paused, then stopped',
  unattended: 'Paused, and resumed since nobody could release it',
  abandoned: 'Paused, until the program went away',
};

const TEXTS: { [Type in Part['type']]: (part: PartOf<Type>) => string } = {
  text: ({ text }) => text,
  tree: ({ text }) => text,
  notification: ({ text }) => text,
  html: ({ html }) => flowingText(html) || '[HTML]',
  image: ({ url }) => (url.startsWith('data:') ? '[image]' : `[image] ${url}`),
  link: ({ url, text }) => (text === url ? url : `${text} (${url})`),
  table: ({ rows }) => rows.map(([name, cell]) => `${name}: ${partText(cell)}`).join('\n') || '[empty table]',
  heading: ({ topic, text }) => (text ? `${topic}: ${text}` : topic),
  frames: ({ frames }) =>
    frames
      .map(({ name, file, line }) => (name ? `at ${name} (${file}:${line})` : `at ${file}:${line}`))
      .join('\n'),
  figure: ({ text, notes }) => (notes.length > 0 ? `${text} (${notes.join(', ')})` : text),
  rule: ({ title }) => (title ? `── ${title} ──` : '────'),
  pause: ({ outcome }) => (outcome ? PAUSE_ENDS[outcome] : 'Paused'),
};

export function partText(part: Part): string {
  return (TEXTS[part.type] as (part: Part) => string)(part);
}

/** Whether it stands beside its neighbours, as the arguments of console.log do. */
export function isInline(part: Part): boolean {
  return part.type === 'text' || part.type === 'tree' || part.type === 'link';
}

export function plainText(parts: readonly Part[]): string {
  return parts
    .map((part, index) => {
      const previous = parts[index - 1];
      const gap = !previous ? '' : isInline(previous) && isInline(part) ? ' ' : '\n';
      return gap + partText(part);
    })
    .join('');
}
