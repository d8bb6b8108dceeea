// All that the page does with other readers and their notes. Loaded on demand.

import { computed, type Signal, signal } from '@preact/signals';
import { keyPair } from '../../../protocol/session/keys.ts';
import { shareUrl, type Ticket } from '../../../protocol/session/url.ts';
import { MAX_NOTES, type Note } from '../../../protocol/together/messages.ts';
import { isSigned } from '../../../protocol/together/note-signature.ts';
import type { Entry } from '../../decode/entry.ts';
import { stripEscapes } from '../../decode/parse/escapes.ts';
import type { Source } from '../../sync/source.ts';
import { NoteExchange } from '../../together/note-exchange.ts';
import { Notebook } from '../../together/notebook.ts';
import { type Excerpt, markdownOf, type Pin, storyOf } from '../../together/story.ts';
import type { EngineClient } from '../engine/client.ts';
import { Pacer } from '../engine/pacer.ts';
import { fragment } from '../state/address.ts';
import type { Connection } from '../state/connection.ts';
import { notify, notifyError } from '../state/notices.ts';
import { readerName } from '../state/preferences.ts';
import type { Author } from '../storage/schema.ts';
import { count } from '../text/format.ts';
import { Company } from './company.ts';
import { SavedNotes } from './saved-notes.ts';

/** What it needs of the page's session. */
interface Session {
  ticket: Ticket | undefined;
  engine: EngineClient;
  connection: Connection;
  summary: Signal<unknown>;
}

const LEAST_REST_MS = 50;

export class Together {
  readonly notebook: Notebook;
  readonly company: Company;
  readonly story = signal<Pin[]>([]);
  readonly pins = computed(() => new Map(this.story.value.map((pin) => [pin.id, pin])));
  readonly hidden = signal<Author['hidden']>([]);
  private readonly exchange: NoteExchange;
  private readonly refreshes = new Pacer(
    () => this.refresh().catch(notifyError),
    (took) => Math.max(LEAST_REST_MS, took * 3),
  );
  private isFull = false;

  private constructor(
    private readonly session: Session,
    private readonly saved: SavedNotes,
  ) {
    this.notebook = new Notebook(keyPair(saved.author.seed));
    this.exchange = new NoteExchange(this.notebook, {
      mayPass: (note) => this.mayPass(note),
      onNotes: () => this.refreshes.request(),
      onFull: () => {
        this.isFull = true;
        notify(
          `There are far more than ${count(MAX_NOTES)} notes, so further ones are refused. Hide an author.`,
        );
      },
      onFlood: (note) => {
        this.company.blame(note.author);
        this.hide(note);
        notify(`The notes of ${note.name} are hidden, as they came faster than anyone writes.`);
      },
    });
    this.company = new Company(this.exchange);
    for (const note of saved.notes) if (this.notebook.wants(note)) this.notebook.add(note);
    this.setHidden(saved.author.hidden);
    saved.onHidden((hidden) => {
      this.setHidden(hidden);
      this.exchange.ask();
    });
    // A pinned entry may have come or been cleared, and a run may have started.
    for (const changing of [session.summary, session.connection.sources])
      changing.subscribe(() => this.refreshes.request());
  }

  static async open(session: Session): Promise<Together> {
    return new Together(session, await SavedNotes.open(session.ticket?.token));
  }

  /** This browser's public key for the session. */
  get author(): string {
    return this.notebook.keys.publicKey;
  }

  /** Without a text, it takes this author's note back. Throws a UsageError beyond a limit. */
  write({ id: entry, seq }: Pick<Entry, 'id' | 'seq'>, text: string | undefined): void {
    const isUnshared = this.sourceOf(entry)?.info.shared === false || this.notebook.own(entry)?.unshared;
    this.notebook.write({ name: readerName.value, entry, seq, text, unshared: isUnshared || undefined });
    // At once, in case the tab is closed.
    this.saved.keep(this.notebook.held);
    this.exchange.offer();
    this.refreshes.request();
  }

  /** An author goes by the name on their newest note, so that one is signed again. */
  rename(name: string): void {
    readerName.value = name;
    const own = this.notebook.shown.filter(({ author }) => author === this.author);
    const newest = own.sort((a, b) => a.version - b.version).at(-1);
    if (newest) this.write({ id: newest.entry, seq: newest.seq }, newest.text);
  }

  /** From a session file. */
  adopt(notes: Note[]): void {
    const wanted = notes.filter((note) => this.notebook.wants(note));
    const taken = wanted.filter(
      (note) => isSigned(note) && (!this.notebook.wants(note) || this.notebook.add(note)),
    );
    if (taken.length < wanted.length)
      notify(`Left out ${count(wanted.length - taken.length)} of the notes: they were changed, or too many.`);
    this.refreshes.request();
  }

  hide({ author, name }: Pick<Note, 'author' | 'name'>): void {
    this.setHidden([...this.hidden.value.filter((one) => one.author !== author), { author, name }]);
    this.saved.keepHidden(this.hidden.value);
    if (this.isFull) this.exchange.ask();
    this.isFull = false;
  }

  showAgain(author: string): void {
    this.setHidden(this.hidden.value.filter((one) => one.author !== author));
    this.saved.keepHidden(this.hidden.value);
    this.exchange.ask();
  }

  async markdown(withLink: boolean): Promise<string> {
    const { engine, ticket } = this.session;
    const story = this.story.value;
    const entries = await Promise.all(story.map(({ id }) => engine.call('entry', id)));
    const texts = entries.flatMap((shown): [string, string][] =>
      shown ? [[shown.entry.id, shown.entry.dump ? shown.entry.message : stripEscapes(shown.entry.raw)]] : [],
    );
    const text = markdownOf(story, new Map(texts));
    if (!ticket) return text;
    // A log or a note may quote the link.
    return withLink
      ? `${text}\n<${shareUrl(ticket)}${fragment({ tab: 'notes' })}>\n`
      : text.replace(new RegExp(ticket.key, 'gi'), 'KEY');
  }

  private setHidden(hidden: Author['hidden']): void {
    this.hidden.value = hidden;
    this.notebook.hidden = new Set(hidden.map(({ author }) => author));
    this.refreshes.request();
  }

  /** A note on a run that was not shared goes only where the run itself would. */
  private mayPass({ unshared, entry }: Note): boolean {
    return (
      !unshared || this.session.connection.reader?.isLocal === true || this.sourceOf(entry)?.state === 'live'
    );
  }

  private sourceOf(entry: string): Source | undefined {
    return this.session.connection.sources.peek().get(entry.split(':')[0] ?? '');
  }

  private async refresh(): Promise<void> {
    const { notebook } = this;
    const pins = new Map(notebook.pins.map(({ entry, seq }) => [entry, seq]));
    const found = await this.session.engine.call('pin', pins);
    const excerpts = new Map<string, Excerpt>();
    const cleared = new Set<string>();
    for (const [id, one] of found) {
      if (one === 'cleared') cleared.add(id);
      else excerpts.set(id, one);
    }
    const isUndone = [...notebook.cleared].some((id) => pins.has(id) && !cleared.has(id));
    notebook.cleared = cleared;
    if (isUndone) this.exchange.ask();
    this.saved.keep(notebook.held);
    this.exchange.offer();
    // What came meanwhile may be on a cleared entry, and has its turn next.
    const story = storyOf(
      notebook.shown.filter(({ entry }) => pins.has(entry)),
      excerpts,
    );
    if (JSON.stringify(story) !== JSON.stringify(this.story.value)) this.story.value = story;
  }
}
