// The reader core: joins a session and hands every source's batches to a sink. Browser, terminal,
// device and archiver differ only in their sinks.

import { UsageError } from '../../protocol/errors.ts';
import type { LinkEnd } from '../../protocol/link/link.ts';
import type { Pipe } from '../../protocol/link/pipe.ts';
import { ReaderPeer } from '../../protocol/peer/reader-peer.ts';
import type { PeerOptions } from '../../protocol/peer/signaling.ts';
import { type ArchiveProof, archiveProofHolds } from '../../protocol/session/archive-proof.ts';
import { isPublic } from '../../protocol/session/public.ts';
import type { PeerInfo } from '../../protocol/signaling/messages.ts';
import type { HistoryQuery } from '../../protocol/stream/messages.ts';
import type { Batch, Control, SourceInfo } from '../../protocol/stream/record.ts';
import { boundedFields, SOURCE_FIELDS_CHARS } from '../../protocol/stream/source-fields.ts';
import type { HistoryPage } from './archive-link.ts';
import { FloodGuard } from './flood-guard.ts';
import { OpenPullSource, openPullSource } from './openpull/source.ts';
import type { ReaderStatus, Sink, Source, SourceMemory } from './source.ts';
import { Streams } from './streams.ts';

export interface ReaderOptions extends PeerOptions {
  sink: Sink;
  /** Sources to go on with from their cursors. */
  known?: readonly SourceMemory[];
}

export class Reader {
  status: ReaderStatus = { signal: { state: 'connecting' }, connecting: 0, others: 0, archive: false };
  private readonly peer: ReaderPeer;
  private readonly streams: Streams;
  private readonly openPullSources = new Map<string, OpenPullSource>();
  private readonly guard = new FloodGuard();
  private readonly isPublic: boolean;

  /** The sink hears nothing in the tick that makes the reader, nor of `known` sources until they change. */
  constructor(private readonly options: ReaderOptions) {
    this.isPublic = isPublic(options.ticket);
    this.streams = new Streams(options.sink, options.known, {
      dialling: (id) => this.peer.connecting.includes(id) || this.streams.silent.includes(id),
      expectsArchiver: () => [...this.peer.signaling.peers.values()].some((peer) => peer.archiver),
      maySpeakForOthers: (id, proof) => this.isArchiver(id, proof),
      admits: (source, batches) => this.admits(source, batches),
      regard: (source) => this.regard(source),
      onChange: () => this.review(),
    });
    this.peer = new ReaderPeer(options, {
      onLink: (link) => this.streams.add(link),
      onPlainPipe: (pipe, { peerId }) => this.takeOpenPull(peerId, pipe),
      onTrouble: (peer, end) => this.trouble(peer, end),
      onChange: () => this.review(),
    });
  }

  get sources(): ReadonlyMap<string, Source> {
    return this.streams.sources;
  }

  get hasArchive(): boolean {
    return this.status.archive === true;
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
    this.peer.dismiss(sourceId, reason);
  }

  /** Resolves once the appenders have had the last acknowledgements. */
  close(): Promise<void> {
    return this.peer.close();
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
    const status = {
      signal,
      connecting: new Set([...this.peer.connecting, ...this.streams.silent]).size,
      others: Math.max(0, readers - (this.options.archiver ? 0 : 1)),
      archive: this.streams.archive !== undefined,
    };
    if (JSON.stringify(status) === JSON.stringify(this.status)) return;
    this.status = status;
    this.options.sink.status?.(status);
  }

  private trouble({ peerId }: PeerInfo, { cause, reason }: LinkEnd): void {
    // An archiver supplies those that have no room for this reader.
    if (cause === 'closed-by-peer' && this.hasArchive) return;
    const who = this.sources.get(peerId)?.info.name ?? 'an appender';
    const remedy = cause === 'lost' ? ' Run "peertail doctor" with this link to find out why.' : '';
    this.options.sink.warn?.(
      `${cause === 'fault' ? 'Dropped the link to' : 'Cannot link to'} ${who}: ${reason}.${remedy}`,
    );
  }
}
