// The reader core: joins a session and hands every source's batches to a sink. Browser, terminal,
// device and archiver differ only in their sinks.
import type { LinkEnd } from '../protocol/link.ts';
import { ReaderPeer } from '../protocol/peer/reader-peer.ts';
import type { PeerOptions } from '../protocol/peer/signaling.ts';
import type { Control } from '../protocol/record.ts';
import type { PeerInfo } from '../protocol/signal-messages.ts';
import { OpenPullSource, openPullSource } from './openpull/source.ts';
import type { ReaderStatus, Sink, Source, SourceMemory } from './source.ts';
import { Streams } from './streams.ts';

export interface ReaderOptions extends PeerOptions {
  sink: Sink;
  /** Sources to go on with from their cursors. */
  known?: readonly SourceMemory[];
}

export class Reader {
  status: ReaderStatus = { signal: { state: 'connecting' }, connecting: 0, others: 0 };
  private readonly peer: ReaderPeer;
  private readonly streams: Streams;
  private readonly openPullSources = new Map<string, OpenPullSource>();

  /** The sink hears nothing in the tick that makes the reader, nor of `known` sources until they change. */
  constructor(private readonly options: ReaderOptions) {
    this.streams = new Streams(options.sink, options.known);
    this.peer = new ReaderPeer(options, {
      onLink: (link) => this.streams.add(link),
      onPlainPipe: (pipe, { peerId }) => this.openPull(peerId).attach(pipe),
      onTrouble: (peer, end) => this.trouble(peer, end),
      onChange: () => this.review(),
    });
  }

  get sources(): ReadonlyMap<string, Source> {
    return this.streams.sources;
  }

  /** Only a source that allows control acts on it. */
  control(sourceId: string, control: Control): void {
    this.streams.control(sourceId, control);
  }

  /** Resolves once the appenders have had the last acknowledgements. */
  close(): Promise<void> {
    return this.peer.close();
  }

  private openPull(id: string): OpenPullSource {
    const source = this.sources.get(id) ?? openPullSource(id);
    const client =
      this.openPullSources.get(id) ?? new OpenPullSource(source, this.options.sink, () => this.review());
    this.streams.sources.set(id, source);
    this.openPullSources.set(id, client);
    return client;
  }

  private review(): void {
    const { state: signal, readers, peers } = this.peer.signaling;
    for (const [id, client] of this.openPullSources)
      client.review(signal.state === 'online' && !peers.has(id));
    const others = Math.max(0, readers - (this.options.archiver ? 0 : 1));
    const status = { signal, connecting: this.peer.connecting.length, others };
    if (JSON.stringify(status) === JSON.stringify(this.status)) return;
    this.status = status;
    this.options.sink.status?.(status);
  }

  private trouble({ peerId }: PeerInfo, { cause, reason }: LinkEnd): void {
    const who = this.sources.get(peerId)?.info.name ?? 'an appender';
    const remedy = cause === 'lost' ? ' Run "peertail doctor" with this link to find out why.' : '';
    this.options.sink.warn?.(
      `${cause === 'fault' ? 'Dropped the link to' : 'Cannot link to'} ${who}: ${reason}.${remedy}`,
    );
  }
}
