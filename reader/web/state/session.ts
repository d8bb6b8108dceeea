// Everything the page knows about the open session, and what the user can do to it.

import { batch, computed, effect, type Signal, signal } from '@preact/signals';
import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import { messageOf } from '../../../protocol/errors.ts';
import { isPublic } from '../../../protocol/session/public.ts';
import { shareUrl, type Ticket } from '../../../protocol/session/url.ts';
import type { Entry } from '../../decode/entry.ts';
import { RUN } from '../../filter/filter.ts';
import { parseFilter } from '../../filter/parse.ts';
import { lastRunOf } from '../../sync/source.ts';
import { EngineClient } from '../engine/client.ts';
import type { EngineEvent, Shown, Summary } from '../engine/messages.ts';
import { plural } from '../text/format.ts';
import { withTerm } from '../text/query.ts';
import type { Together } from '../together/together.ts';
import { fragment, type View, viewInAddress, writeAddress } from './address.ts';
import { Archive } from './archive.ts';
import { keepAssets } from './assets.ts';
import { Connection, type Origin } from './connection.ts';
import { List } from './list.ts';
import { notify, notifyError, notifyUnloaded } from './notices.ts';
import { type ColumnChoice, columnChoice, maxEntries, rules, statedOrder } from './preferences.ts';

export const TABS = ['Logs', 'Patterns', 'Compare', 'Groups', 'SQL', 'Notes'] as const;
export type Tab = (typeof TABS)[number];

/** DuckDB is a large download, so it waits for the first entries, or this long if none are coming. */
const WARM_UP_MS = 800;
const UNDO_MS = 10_000;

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
  readonly compared = signal<Pick<View, 'compare' | 'against'>>({});
  readonly charted = signal('');
  /** The query whose result the SQL tab shows. */
  readonly sqlShown = signal<string | undefined>(undefined);
  readonly columnChoice: Signal<ColumnChoice>;
  /** The entry that the link names, until it arrives. */
  readonly awaited = signal<string | undefined>(undefined);
  /** Set once the list is up, and what else the page may need can be fetched. */
  readonly warm = signal(false);
  /** How many entries were cleared, while that can be undone. */
  readonly undoable = signal<number | undefined>(undefined);
  readonly lastRun = computed(() => lastRunOf(this.connection.sources.value.values()));
  /** Set by `loadTogether`. */
  readonly together = signal<Together | undefined>(undefined);
  private loadingTogether: Promise<Together | undefined> | undefined;
  private searches = 0;
  /** Views that are being shown, and so are not yet whole. */
  private showing = 0;
  private edit: object | undefined;
  private recordedEdit: object | undefined;
  private undoTimer: ReturnType<typeof setTimeout> | undefined;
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
      () => clearTimeout(this.undoTimer),
      this.tab.subscribe((tab) => tab === 'SQL' && void this.engine.call('startDatabase')),
      effect(() => void this.engine.call('setMaxEntries', maxEntries.value)),
      effect(() => void this.engine.call('setOrder', statedOrder.value).catch(notifyError)),
      effect(() => {
        this.engine.call('setRules', rules.value).then((errors) => {
          this.ruleErrors.value = errors;
        }, notifyError);
      }),
    ];
    this.connection = new Connection(origin, this.engine, () => this.loadTogether());
    this.archive = new Archive(this.connection, this.engine);
    this.show(viewInAddress()).catch(notifyError);
    this.stops.push(
      effect(() => this.record(this.view)),
      this.lastRun.subscribe(() => this.query.peek().includes(RUN) && void this.search(this.query.peek())),
    );
  }

  /** As the address has it. */
  get view(): View {
    const tab = this.tab.value;
    return {
      q: this.applied.value,
      tab: tab === 'Logs' ? undefined : tab.toLowerCase(),
      ...(tab === 'Groups' && { by: this.groupBy.value, group: this.openGroup.value }),
      ...(tab === 'Compare' && this.compared.value),
    };
  }

  /** Shows what the address says, or with `isNewStep` goes on to a view that Back then leaves in one step. */
  async show(
    { q = '', entry, tab, by = '', group, compare, against }: View,
    isNewStep = false,
  ): Promise<void> {
    this.showing++;
    batch(() => {
      this.tab.value = TABS.find((name) => name.toLowerCase() === tab) ?? 'Logs';
      if (this.tab.value === 'Groups') this.group(by, group);
      if (this.tab.value === 'Compare') this.compared.value = { compare, against };
    });
    if (q !== this.query.peek() || q !== this.applied.peek()) await this.search(q);
    this.recordedEdit = undefined;
    if (--this.showing === 0 && !this.queryError.peek()) writeAddress(this.view, isNewStep);
    this.awaited.value = entry;
    await this.seek();
  }

  /** Searches with the same `edit` are one step for Back, as the keys of one filter should be. */
  async search(text: string, edit?: object): Promise<void> {
    const turn = ++this.searches;
    this.query.value = text;
    this.searching.value = true;
    let error = '';
    try {
      if (await this.engine.call('setFilter', parseFilter(text), this.lastRun.peek()))
        this.adopt(text.trim(), edit);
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
    batch(() => {
      this.groupBy.value = name;
      this.openGroup.value = value;
      this.tab.value = 'Groups';
    });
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
    await this.show({}, true);
    this.list.pause(false);
    this.list.move({ to: 'entry', id });
  }

  async clear(): Promise<void> {
    const { held } = this.list.frame.value;
    // Clearing nothing must not use up the undo.
    if (held === 0 && this.undoable.value) return;
    this.selected.value = undefined;
    this.openGroup.value = undefined;
    this.archive.restart();
    const interrupted = this.searching.value;
    clearTimeout(this.undoTimer);
    this.undoable.value = held;
    this.undoTimer = setTimeout(() => this.settleClear('forgetCleared'), UNDO_MS);
    await this.engine.call('clear').catch(notifyError);
    if (interrupted) await this.search(this.query.value);
  }

  settleClear(how: 'undoClear' | 'forgetCleared'): void {
    clearTimeout(this.undoTimer);
    this.undoable.value = undefined;
    this.engine.call(how).catch(notifyError);
  }

  /** Gives nothing in the public stream. */
  async loadTogether(): Promise<Together | undefined> {
    if (this.ticket && isPublic(this.ticket)) return undefined;
    this.loadingTogether ??= import('../together/together.ts')
      .then(({ Together }) => Together.open(this))
      .catch((error) => void notifyUnloaded(error));
    this.together.value = await this.loadingTogether;
    return this.loadingTogether;
  }

  shareUrl(view: View): string | undefined {
    return this.ticket && shareUrl(this.ticket) + fragment(view);
  }

  close(): void {
    for (const stop of this.stops) stop();
    this.connection.close();
    this.engine.close();
  }

  private adopt(filter: string, edit?: object): void {
    this.edit = edit;
    this.applied.value = filter;
    this.edit = undefined;
    this.announcement.value = filter && plural(this.summary.value?.matched ?? 0, 'match', 'matches');
  }

  private record(view: View): void {
    const { edit } = this;
    if (this.showing === 0 && writeAddress(view, !edit || edit !== this.recordedEdit))
      this.recordedEdit = edit;
  }

  private hear(event: EngineEvent): void {
    if (event.type === 'notice') notify(event.text);
    if (event.type === 'confetti')
      import('../dumps/confetti.ts').then(({ showConfetti }) => showConfetti(), notifyError);
    if (event.type === 'notes') void this.loadTogether().then((together) => together?.adopt(event.notes));
    if (event.type === 'reading') this.connection.showReading(event.reading);
    if (event.type === 'frame') this.list.receive(event.frame);
    if (event.type === 'summary') {
      this.summary.value = event.summary;
      if (event.summary.matched > 0) this.warmUp();
      this.seek().then(() => this.refreshSelected(), notifyError);
    }
  }

  private warmUp(): void {
    // What is stored comes back first.
    if (this.warm.value || (this.ticket && this.connection.loading.value)) return;
    this.warm.value = true;
    this.engine.call('warmUp').catch(notifyError);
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

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  return useContext(SessionContext) as Session;
}
