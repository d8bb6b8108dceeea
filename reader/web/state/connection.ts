// Where a session's entries come from: the reader core and this browser's storage, or files.

import { effect, signal } from '@preact/signals';
import { messageOf } from '../../../protocol/errors.ts';
import { browserPlatform } from '../../../protocol/peer/platform.browser.ts';
import type { Ticket } from '../../../protocol/session/url.ts';
import { type Control, lastOf, type SourceInfo } from '../../../protocol/stream/record.ts';
import { introduction } from '../../../protocol/together/introduction.ts';
import type { FellowListener } from '../../sync/fellow-links.ts';
import { Reader } from '../../sync/reader.ts';
import type { ReaderStatus, Sink, Source, SourceMemory } from '../../sync/source.ts';
import type { EngineClient } from '../engine/client.ts';
import type { Reading } from '../engine/messages.ts';
import { storedSources } from '../storage/schema.ts';
import { entries } from '../text/format.ts';
import { notify, notifyError } from './notices.ts';
import { handOn, readerName } from './preferences.ts';

export type Origin = { ticket: Ticket; address: string } | { files: File[] };

export class Connection {
  readonly status = signal<ReaderStatus>({ signal: { state: 'connecting' }, connecting: 0, others: 0 });
  readonly sources = signal<ReadonlyMap<string, Source>>(new Map());
  /** Whether entries are still being read from storage or from the file. */
  readonly loading = signal(true);
  readonly reading = signal<Reading | undefined>(undefined);
  /** Why none of the files opened. */
  readonly fileError = signal('');
  reader: Reader | undefined;
  private closed = false;

  constructor(
    origin: Origin,
    private readonly engine: EngineClient,
    private readonly together: () => Promise<{ company: FellowListener; author: string } | undefined>,
  ) {
    const loaded = 'files' in origin ? this.read(origin.files) : this.join(origin.ticket, origin.address);
    loaded.catch(notifyError).finally(() => {
      this.loading.value = false;
    });
  }

  /** Undefined unless the source is there and allows control. */
  controlOf(sourceId: string): ((control: Control) => void) | undefined {
    const source = this.sources.value.get(sourceId);
    if (!source?.info.control || source.state !== 'live') return undefined;
    return (control) => this.reader?.control(sourceId, control);
  }

  /** Lists the sources that only the archive's history names. */
  showPast(infos: SourceInfo[]): void {
    const past = infos.map(
      (info): Source => ({ info, cursor: 0, missed: 0, state: 'lost', path: 'archiver', past: true }),
    );
    this.sources.value = new Map([
      ...past.map((source) => [source.info.id, source] as const),
      ...this.sources.value,
    ]);
  }

  showReading(reading: Reading): void {
    this.reading.value = reading;
    this.showKnown(reading.sources, reading.logFiles);
  }

  close(): void {
    this.closed = true;
    void this.reader?.close();
  }

  private async join(ticket: Ticket, address: string): Promise<void> {
    // If storage fails here it does in the engine too, which tells the user.
    const known = await storedSources(ticket.token).catch(() => []);
    if (this.closed) return;
    this.showKnown(known);
    const restored = this.engine.call('restore', { token: ticket.token, address }, known);
    const author = signal<string | undefined>(undefined);
    this.reader = new Reader({
      ticket,
      platform: browserPlatform,
      known,
      sink: this.sink(),
      past: 'newest-first',
      holdings: async () =>
        (await import('../storage/stored-holdings.ts')).storedHoldings(ticket.token, () => this.toHandOn()),
      listener: async () => {
        const together = await this.together();
        author.value = together?.author;
        return together?.company;
      },
    });
    effect(() => this.reader?.introduce(introduction('browser', readerName.value, author.value)));
    await restored;
  }

  private toHandOn(): Source[] {
    const sources = handOn.value ? [...(this.reader?.sources.values() ?? [])] : [];
    return sources.filter(({ info, provenance, state }) => provenance && info.shared && state !== 'live');
  }

  private async read(files: File[]): Promise<void> {
    const problems = await this.engine.call('openFiles', files).catch((error) => [messageOf(error)]);
    if (this.sources.value.size === 0) this.fileError.value = problems.join(' ');
    else if (problems.length > 0) notify(problems.join(' '));
  }

  private sink(): Sink {
    return {
      // A copy, since a view would take the whole of its buffer to the worker and into storage.
      batch: (info, batch) => this.engine.call('batch', info, { ...batch, data: new Uint8Array(batch.data) }),
      gap: (info, gap) => {
        notify(`${entries(gap.count)} of ${info.name} could not be received: nobody here has them any more.`);
        const source = this.reader?.sources.get(info.id);
        if (source) this.update({ ...source, cursor: lastOf(gap) });
      },
      signature: (info, signature) => void this.engine.call('signature', info, signature).catch(notifyError),
      source: (source) => this.update({ ...source }),
      status: (status) => {
        this.status.value = status;
      },
      warn: notify,
    };
  }

  private update(source: Source): void {
    this.sources.value = new Map(this.sources.value).set(source.info.id, source);
    const { state, path, past, ...memory } = source;
    this.engine.call('source', memory).catch(notifyError);
  }

  private showKnown(known: SourceMemory[], logFiles: string[] = []): void {
    this.sources.value = new Map(
      known.map((one) => [
        one.info.id,
        { ...one, state: one.exit ? 'ended' : logFiles.includes(one.info.id) ? 'arriving' : 'lost' },
      ]),
    );
  }
}
