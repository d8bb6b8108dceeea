// Everything the page knows about the open session, and what the user can do to it.

import { computed, effect, type Signal, signal } from '@preact/signals';
import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import { messageOf } from '../../../protocol/errors.ts';
import { shareUrl, type Ticket } from '../../../protocol/session/url.ts';
import type { Entry } from '../../decode/entry.ts';
import { RUN } from '../../filter/filter.ts';
import { parseFilter } from '../../filter/parse.ts';
import { lastRunOf } from '../../sync/source.ts';
import { showConfetti } from '../dumps/index.tsx';
import { EngineClient } from '../engine/client.ts';
import type { EngineEvent, Shown, Summary } from '../engine/messages.ts';
import { plural } from '../text/format.ts';
import { withTerm } from '../text/query.ts';
import { Archive } from './archive.ts';
import { keepAssets } from './assets.ts';
import { Connection, type Origin } from './connection.ts';
import { List } from './list.ts';
import { notify, notifyError } from './notices.ts';
import { type ColumnChoice, columnChoice, maxEntries, rules } from './preferences.ts';

export type Tab = 'Logs' | 'Groups' | 'SQL';

/** What a link carries after its key. */
export interface View {
  q?: string;
  entry?: string;
}

/** DuckDB is a large download, so it waits for the first entries, or this long if none are coming. */
const WARM_UP_MS = 800;

export class Session {
  readonly engine = new EngineClient((event) => this.hear(event));
  readonly ticket: Ticket | undefined;
  readonly list = new List(this.engine);
  readonly connection: Connection;
  readonly archive: Archive;
  readonly summary = signal<Summary | undefined>(undefined);
  readonly tab = signal<Tab>('Logs');
  /** What is in the search box, and the last filter that took effect. */
  readonly query = signal('');
  readonly applied = signal('');
  readonly queryError = signal('');
  readonly searching = signal(false);
  /** For screen readers, which would never stop if they followed the live count. */
  readonly announcement = signal('');
  readonly ruleErrors = signal<string[]>([]);
  readonly selected = signal<Shown | undefined>(undefined);
  readonly groupBy = signal('');
  readonly openGroup = signal<string | undefined>(undefined);
  readonly charted = signal('');
  /** The query whose result the SQL tab shows. */
  readonly sqlShown = signal<string | undefined>(undefined);
  readonly columnChoice: Signal<ColumnChoice>;
  /** The entry that the link names, until it arrives. */
  readonly awaited = signal<string | undefined>(undefined);
  private readonly lastRun = computed(() => lastRunOf(this.connection.sources.value.values()));
  private searches = 0;
  private warm = false;
  private readonly stops: (() => void)[];

  constructor(readonly origin: Origin) {
    this.ticket = 'ticket' in origin ? origin.ticket : undefined;
    this.columnChoice = columnChoice(this.ticket?.token ?? 'file');
    const warmUp = setInterval(
      () => this.connection.status.value.connecting === 0 && this.warmUp(),
      WARM_UP_MS,
    );
    this.stops = [
      () => clearInterval(warmUp),
      this.tab.subscribe((tab) => tab === 'SQL' && void this.engine.call('startDatabase')),
      effect(() => void this.engine.call('setMaxEntries', maxEntries.value)),
      effect(() => {
        this.engine.call('setRules', rules.value).then((errors) => {
          this.ruleErrors.value = errors;
        }, notifyError);
      }),
    ];
    this.connection = new Connection(origin, this.engine);
    this.archive = new Archive(this.connection, this.engine);
    this.stops.push(
      this.lastRun.subscribe(() => this.query.peek().includes(RUN) && void this.search(this.query.peek())),
    );
  }

  async show({ q = '', entry }: View): Promise<void> {
    if (q !== this.query.peek()) await this.search(q);
    this.awaited.value = entry;
    await this.seek();
  }

  async search(text: string): Promise<void> {
    const turn = ++this.searches;
    this.query.value = text;
    this.searching.value = true;
    let error = '';
    try {
      if (await this.engine.call('setFilter', parseFilter(text), this.lastRun.peek()))
        this.adopt(text.trim());
    } catch (thrown) {
      error = messageOf(thrown);
    }
    if (turn !== this.searches) return;
    this.searching.value = false;
    this.queryError.value = error;
  }

  narrow(term: string): void {
    void this.search(withTerm(this.query.value, term));
  }

  group(name: string, value?: string): void {
    this.groupBy.value = name;
    this.openGroup.value = value;
    this.tab.value = 'Groups';
  }

  chart(name: string): void {
    this.charted.value = name;
    if (this.tab.value === 'SQL') this.tab.value = 'Logs';
  }

  setColumn(name: string, wanted: boolean): void {
    const { shown, hidden } = this.columnChoice.value;
    const place = (names: string[], here: boolean): string[] => [
      ...names.filter((n) => n !== name),
      ...(here ? [name] : []),
    ];
    this.columnChoice.value = { shown: place(shown, wanted), hidden: place(hidden, !wanted) };
  }

  async showInContext({ id }: Entry): Promise<void> {
    this.tab.value = 'Logs';
    await this.search('');
    this.list.pause(false);
    this.list.move({ to: 'entry', id });
  }

  async clear(): Promise<void> {
    this.selected.value = undefined;
    this.openGroup.value = undefined;
    this.archive.restart();
    const interrupted = this.searching.value;
    await this.engine.call('clear').catch(notifyError);
    if (interrupted) await this.search(this.query.value);
  }

  shareUrl(view: View): string | undefined {
    return this.ticket && shareUrl(this.ticket) + fragment(view);
  }

  close(): void {
    for (const stop of this.stops) stop();
    this.connection.close();
    this.engine.close();
  }

  /** Puts the filter in the address too, so that a reload keeps it. */
  private adopt(filter: string): void {
    this.applied.value = filter;
    this.announcement.value = filter && plural(this.summary.value?.matched ?? 0, 'match', 'matches');
    const { pathname, hash } = location;
    const kept = (hash.split('&')[0] || '#') + fragment({ q: filter });
    if (this.ticket) history.replaceState(null, '', kept === '#' ? pathname : kept);
  }

  private hear(event: EngineEvent): void {
    if (event.type === 'notice') notify(event.text);
    if (event.type === 'confetti') showConfetti();
    if (event.type === 'frame') this.list.receive(event.frame);
    if (event.type === 'summary') {
      this.summary.value = event.summary;
      if (event.summary.matched > 0) this.warmUp();
      this.seek().then(() => this.refreshSelected(), notifyError);
    }
  }

  private warmUp(): void {
    if (this.warm) return;
    this.warm = true;
    this.engine.call('fetchDatabase').catch(notifyError);
    keepAssets();
  }

  private async seek(): Promise<void> {
    const id = this.awaited.peek();
    const shown = id && (await this.engine.call('entry', id));
    if (!shown || this.awaited.peek() !== id) return;
    this.awaited.value = undefined;
    this.selected.value = shown;
    this.list.move({ to: 'entry', id });
  }

  /** Later records can change a dump, and a new filter or rule changes its marks. */
  private async refreshSelected(): Promise<void> {
    const old = this.selected.peek();
    const shown = old && (await this.engine.call('entry', old.entry.id));
    const look = ({ row, found, marks }: Shown): string => JSON.stringify([row, found, marks]);
    if (shown && look(shown) !== look(old) && this.selected.peek() === old) this.selected.value = shown;
  }
}

/** What to add to a fragment for it to carry the view. */
function fragment(view: View): string {
  const text = new URLSearchParams(Object.entries(view).filter(([, value]) => value)).toString();
  return text && `&${text}`;
}

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  return useContext(SessionContext) as Session;
}
