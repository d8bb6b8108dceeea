// The reader core: joins a session and hands every source's batches to a sink. Browser, terminal,
// device and archiver differ only in their sinks.

import { messageOf, UsageError } from '../../protocol/errors.ts';
import type { Holdings } from '../../protocol/history/holdings.ts';
import type { HeldRun } from '../../protocol/history/messages.ts';
import type { Link, LinkEnd } from '../../protocol/link/link.ts';
import type { Pipe } from '../../protocol/link/pipe.ts';
import { ReaderPeer } from '../../protocol/peer/reader-peer.ts';
import type { PeerOptions } from '../../protocol/peer/signaling.ts';
import { type ArchiveProof, archiveProofHolds } from '../../protocol/session/archive-proof.ts';
import { isPublic } from '../../protocol/session/public.ts';
import type { PeerInfo } from '../../protocol/signaling/messages.ts';
import type { HistoryQuery } from '../../protocol/stream/messages.ts';
import { encodeMessage } from '../../protocol/stream/messages.ts';
import type { Batch, Control, SourceInfo } from '../../protocol/stream/record.ts';
import { boundedFields, SOURCE_FIELDS_CHARS } from '../../protocol/stream/source-fields.ts';
import type { Introduction } from '../../protocol/together/introduction.ts';
import type { HistoryPage } from './archive-link.ts';
import type { FellowLinks, FellowListener } from './fellow-links.ts';
import { FloodGuard } from './flood-guard.ts';
import { OpenPullSource, openPullSource } from './openpull/source.ts';
import { pastFirst } from './past-first.ts';
import type { ReaderStatus, Sink, Source, SourceMemory } from './source.ts';
import { Streams } from './streams.ts';
import type { PastOrder } from './taker.ts';

export interface ReaderOptions extends PeerOptions {
  sink: Sink;
  /** Sources to go on with from their cursors. */
  known?: readonly SourceMemory[];
  /** The order in which to take earlier runs from holders. Unset, it takes only the rest of sources that it has seen. */
  past?: PastOrder;
  /** Leaves out the runs that were over this long ago. */
  pastMs?: number;
  /** Makes this reader a holder. Called when the first fellow appears. */
  holdings?: () => Promise<Holdings>;
  /** Called then too. */
  listener?: () => Promise<FellowListener | undefined>;
  /** What it tells appenders and fellows of itself. */
  introduction?: Introduction;
}

export class Reader {
  status: ReaderStatus = { signal: { state: 'connecting' }, connecting: 0, others: 0, archive: false };
  private readonly peer: ReaderPeer;
  private readonly streams: Streams;
  private readonly openPullSources = new Map<string, OpenPullSource>();
  private readonly guard = new FloodGuard();
  private readonly isPublic: boolean;
  private readonly releaseLive: (() => void) | undefined;
  private fellows: FellowLinks | 'loading' | 'failed' | undefined;
  /** Those to appenders and to fellows. Some may have ended. */
  private links: Link[] = [];
  private closed = false;

  /** The sink hears nothing in the tick that makes the reader, nor of `known` sources until they change. */
  constructor(private readonly options: ReaderOptions) {
    this.isPublic = isPublic(options.ticket);
    const held =
      options.past === 'oldest-first'
        ? pastFirst(options.sink, (id) => this.sources.get(id)?.path === 'holder')
        : undefined;
    this.releaseLive = held?.release;
    this.streams = new Streams(held?.sink ?? options.sink, options.known, {
      dialling: (id) => this.peer.appenders.connecting.includes(id) || this.streams.silent.includes(id),
      expectsArchiver: () => [...this.peer.signaling.peers.values()].some((peer) => peer.archiver),
      maySpeakForOthers: (id, proof) => this.isArchiver(id, proof),
      admits: (source, batches) => this.admits(source, batches),
      regard: (source) => this.regard(source),
      onChange: () => this.review(),
    });
    this.peer = new ReaderPeer(
      { ...options, holds: options.holdings && true },
      {
        onLink: (link) => {
          this.streams.add(link);
          this.greet(link);
        },
        onPlainPipe: (pipe, { peerId }) => this.takeOpenPull(peerId, pipe),
        onTrouble: (peer, end) => this.trouble(peer, end),
        onChange: () => this.review(),
      },
    );
  }

  get sources(): ReadonlyMap<string, Source> {
    return this.streams.sources;
  }

  /** Whether a source was seen, and nothing more of any is to be expected. */
  get hasEnded(): boolean {
    const isOver = ({ state, past }: Source): boolean =>
      state === 'ended' || (past === true && state === 'lost');
    return (
      this.sources.size > 0 &&
      [...this.sources.values()].every(isOver) &&
      this.status.connecting === 0 &&
      !this.status.asking
    );
  }

  get hasArchive(): boolean {
    return this.status.archive === true;
  }

  /** Whether only this machine can reach the server. */
  get isLocal(): boolean {
    return this.peer.signaling.welcome?.local === true;
  }

  introduce(introduction: Introduction): void {
    this.options.introduction = introduction;
    for (const link of this.links) this.greet(link);
  }

  /** Asks the archiver for a page of older records. Rejects with a UsageError. */
  async history(query: HistoryQuery): Promise<HistoryPage> {
    const { archive } = this.streams;
    if (!archive)
      throw new UsageError('No archiver serves this session: start one with "peertail archive --serve".');
    const { batches, ...rest } = await archive.history(query).catch((error: unknown) => {
      // A direct link has taken the place of the relay.
      const next = this.streams.archive;
      if (!next || next === archive) throw error;
      return next.history(query);
    });
    // Each reader numbers an unverified source's lines itself, so the archiver's numbers do not fit ours.
    const usable = batches.filter(({ source }) => !this.sources.get(source.id)?.unverified);
    return { batches: usable.map(({ source, batch }) => ({ source: this.regard(source), batch })), ...rest };
  }

  /** Only a source that allows control acts on it. */
  control(sourceId: string, control: Control): void {
    this.streams.control(sourceId, control);
  }

  /** Drops a source's link, for as long as the source stays in the session. */
  dismiss(sourceId: string, reason: string): void {
    this.peer.appenders.dismiss(sourceId, reason);
  }

  /** Resolves once the appenders have had the last acknowledgements. */
  async close(): Promise<void> {
    this.closed = true;
    this.releaseLive?.();
    await Promise.all([typeof this.fellows === 'object' && this.fellows.close(), this.peer.close()]);
  }

  private greet(link: Link): void {
    const { introduction } = this.options;
    this.links = [...this.links.filter((other) => other !== link && !other.ended), link];
    if (introduction && !this.isPublic) link.send(encodeMessage({ type: 'here', ...introduction }));
  }

  private isArchiver(archiverId: string, proof: ArchiveProof): boolean {
    const { id: readerId, welcome } = this.peer.signaling;
    // Everyone has the public stream's keys. There, the server names its operator.
    if (this.isPublic && archiverId !== welcome?.operator) return false;
    return archiveProofHolds({ token: this.options.ticket.token, archiverId, readerId }, proof);
  }

  private regard(source: SourceInfo): SourceInfo {
    const fields = boundedFields(source.fields);
    if (fields !== source.fields && !this.sources.has(source.id)) {
      const limit = SOURCE_FIELDS_CHARS.toLocaleString('en-US');
      this.options.sink.warn?.(
        `The fields of ${source.name} have over ${limit} characters, so the longest are cut.`,
      );
    }
    return { ...source, fields, ...(this.isPublic && { confined: true, control: false }) };
  }

  private admits(source: SourceInfo, batches: Batch[]): boolean {
    const offence = this.isPublic && this.guard.offence(source, batches);
    if (!offence) return true;
    this.options.sink.warn?.(`Cut off ${source.name} (${source.id}): ${offence}.`);
    this.dismiss(source.id, offence);
    return false;
  }

  private takeOpenPull(id: string, pipe: Pipe): void {
    if (this.isPublic) {
      // It takes no credit, so nothing could hold it back.
      queueMicrotask(() => this.dismiss(id, 'the public stream takes only sources that prove themselves'));
      return;
    }
    const source = this.sources.get(id) ?? openPullSource(id);
    const client =
      this.openPullSources.get(id) ?? new OpenPullSource(source, this.options.sink, () => this.review());
    this.streams.sources.set(id, source);
    this.openPullSources.set(id, client);
    client.attach(pipe);
  }

  private review(): void {
    const { state: signal, readers, peers } = this.peer.signaling;
    for (const [id, client] of this.openPullSources)
      client.review(signal.state === 'online' && !peers.has(id));
    this.streams.review();
    const asking = this.reviewFellows();
    if (asking === 0 && signal.state === 'online') this.releaseLive?.();
    const status = {
      signal,
      connecting: new Set([...this.peer.appenders.connecting, ...this.streams.silent]).size,
      others: Math.max(0, readers - (this.options.archiver ? 0 : 1)),
      archive: this.streams.archive !== undefined,
      asking,
      handingOn: this.peer.signaling.hasFellows,
    };
    if (JSON.stringify(status) === JSON.stringify(this.status)) return;
    this.status = status;
    this.options.sink.status?.(status);
  }

  /** Gives the number of holders being asked. */
  private reviewFellows(): number {
    if (this.closed) return 0;
    if (typeof this.fellows === 'object') {
      this.fellows.review();
      return this.fellows.asking;
    }
    const fellows = [...this.peer.signaling.fellows.values()];
    const holders = fellows.filter(({ holds }) => holds).length;
    if (!this.fellows && (this.options.holdings ? fellows.length : holders) > 0) void this.loadFellows();
    return this.fellows === 'loading' ? holders : 0;
  }

  private async loadFellows(): Promise<void> {
    const { ticket, past, sink } = this.options;
    const warn = (message: string): void => sink.warn?.(message);
    this.fellows = 'loading';
    try {
      const [{ FellowLinks }, holdings, listener] = await Promise.all([
        import('./fellow-links.ts'),
        this.options.holdings?.(),
        this.options.listener?.(),
      ]);
      if (this.closed) return;
      this.fellows = new FellowLinks(this.peer.signaling, {
        holdings,
        listener,
        onLink: (link) => this.greet(link),
        token: ticket.token,
        streams: this.streams,
        order: past ?? 'oldest-first',
        wants: (run) => this.wants(run),
        warn,
        onChange: () => this.review(),
      });
      this.fellows.start();
    } catch (error) {
      this.fellows = 'failed';
      warn(`Cannot take earlier runs from other readers: ${messageOf(error)}.`);
      this.review();
    }
  }

  private wants({ id, ageMs = 0 }: HeldRun): boolean {
    const { past, pastMs = Number.POSITIVE_INFINITY } = this.options;
    // Its own appender is the better way to a source that is still there.
    if (this.peer.signaling.peers.has(id)) return false;
    return this.sources.has(id) || (past !== undefined && ageMs <= pastMs);
  }

  private trouble({ peerId }: PeerInfo, { cause, reason }: LinkEnd): void {
    // An archiver supplies those that have no room for this reader.
    if (cause === 'closed-by-peer' && this.hasArchive) return;
    const who = this.sources.get(peerId)?.info.name ?? 'an appender';
    const remedy = cause === 'lost' ? ' Run "peertail doctor" with this link to find out why.' : '';
    this.options.sink.warn?.(
      `${cause === 'fault' ? 'Dropped the connection to' : 'Cannot connect to'} ${who}: ${reason}.${remedy}`,
    );
  }
}
