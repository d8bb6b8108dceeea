// The pinned entries with their notes, in the order of time, and the same as Markdown for a bug report.
import type { Note } from '../../protocol/together/messages.ts';
import type { Entry } from '../decode/entry.ts';

export type Excerpt = Pick<Entry, 'time' | 'level' | 'source' | 'message'>;

export interface Pin {
  id: string;
  /** Unset while this reader lacks the entry. */
  excerpt?: Excerpt;
  /** Each under the name that its author used last. */
  notes: Note[];
}

const MAX_QUOTED_CHARS = 10_000;

/** Entries that are missing come last. */
export function storyOf(notes: Note[], excerpts: ReadonlyMap<string, Excerpt>): Pin[] {
  const byAge = notes.toSorted((a, b) => a.version - b.version || (a.sig < b.sig ? -1 : 1));
  const names = new Map(byAge.map(({ author, name }) => [author, name]));
  const pins = new Map<string, Pin>();
  for (const note of byAge) {
    const pin = pins.get(note.entry) ?? { id: note.entry, excerpt: excerpts.get(note.entry), notes: [] };
    pin.notes.push({ ...note, name: names.get(note.author) ?? note.name });
    pins.set(note.entry, pin);
  }
  const timeOf = ({ excerpt }: Pin): number => excerpt?.time ?? Number.MAX_SAFE_INTEGER;
  const seqOf = (pin: Pin): number => pin.notes[0]?.seq ?? 0;
  return [...pins.values()].sort((a, b) => timeOf(a) - timeOf(b) || seqOf(a) - seqOf(b));
}

/** `texts` has each entry's text by its id. */
export function markdownOf(pins: Pin[], texts: ReadonlyMap<string, string>): string {
  const sections = pins.map(({ id, excerpt, notes }) => [
    excerpt
      ? `**${new Date(excerpt.time).toISOString()}** ${excerpt.level.toUpperCase()} in ${plain(excerpt.source)}`
      : `**Entry ${notes[0]?.seq}**, which is not at hand`,
    ...(excerpt ? [fenced(texts.get(id) ?? excerpt.message)] : []),
    ...notes.flatMap(({ name, text }) =>
      text
        ? [
            `> **${plain(name)}:** ${text
              .split(/\r\n?|\n/)
              .map(plain)
              .join('\\\n> ')}`,
          ]
        : [],
    ),
  ]);
  return `${sections.flat().join('\n\n')}\n`;
}

/** One line that Markdown shows as it is. An @ could call a stranger to the report. */
function plain(text: string): string {
  return text
    .replace(/\s+/g, ' ')
    .trim()
    .replace(/[\\`*_[\]<>#|~&!$]|^[-+=]|(?<=^\d+)[.)]/g, '\\$&')
    .replace(/(?<!\w)@(?=\w)/g, '@\u2060');
}

function fenced(whole: string): string {
  const text = whole.length > MAX_QUOTED_CHARS ? `${whole.slice(0, MAX_QUOTED_CHARS)} … [cut]` : whole;
  const fence = '`'.repeat(Math.max(2, ...(text.match(/`+/g) ?? []).map(({ length }) => length)) + 1);
  return `${fence}text\n${text}\n${fence}`;
}
