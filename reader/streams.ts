// The stream protocol from the reader's side: takes links, and follows the source that each offers.
import { ProtocolError } from '../protocol/errors.ts';
import type { Channel } from '../protocol/link.ts';
import type { Control, SourceInfo } from '../protocol/record.ts';
import { decodeAppenderMessage, encodeMessage } from '../protocol/stream/messages.ts';
import type { Sink, Source, SourceMemory } from './source.ts';
import { Subscription } from './subscription.ts';

export class Streams {
  readonly sources = new Map<string, Source>();
  private readonly subscriptions = new Map<string, Subscription>();
  private feeds = 0;

  constructor(
    private readonly sink: Sink,
    known: readonly SourceMemory[] = [],
  ) {
    for (const memory of known)
      this.sources.set(memory.info.id, { ...memory, state: memory.exit ? 'ended' : 'lost' });
  }

  add(channel: Channel): void {
    const feeds = new Map<number, Subscription>();
    channel.onMessage = (bytes) => {
      const { head, batches = [] } = decodeAppenderMessage(bytes) ?? {};
      if (!head) return;
      if (head.type === 'source') {
        if (head.source.id !== channel.remoteId)
          throw new ProtocolError('an appender spoke for another source');
        if (feeds.size > 0) throw new ProtocolError('a source was offered twice');
        const subscription = this.subscriptionTo(head.source);
        feeds.set(++this.feeds, subscription);
        subscription.attach({ channel, feed: this.feeds, path: channel.path });
        return;
      }
      const subscription = feeds.get(head.feed);
      if (subscription?.supply?.feed !== head.feed) return;
      if (head.type === 'batches') subscription.batches(batches);
      else if (head.type === 'gap') subscription.gap(head);
      else subscription.end(head.last, head.exit);
    };
    channel.onEnd = () => {
      for (const subscription of feeds.values())
        if (subscription.supply?.channel === channel) subscription.detach();
    };
  }

  control(sourceId: string, control: Control): void {
    this.subscriptions.get(sourceId)?.supply?.channel.send(encodeMessage({ type: 'control', ...control }));
  }

  private subscriptionTo(info: SourceInfo): Subscription {
    const source = this.sources.get(info.id) ?? { info, cursor: 0, missed: 0, state: 'live' };
    const subscription =
      this.subscriptions.get(info.id) ??
      new Subscription(source, this.sink, (channel, reason) => void channel.close(reason, 'fault'));
    this.sources.set(info.id, source);
    this.subscriptions.set(info.id, subscription);
    return subscription;
  }
}
