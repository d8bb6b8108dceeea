// What the status line says about the server and the sources.
import type { SignalState } from '../protocol/peer/state.ts';
import { plural } from '../reader/format/terminal-text.ts';
import type { Source } from '../reader/sync/source.ts';

const PATHS = { turn: 'by TURN', relayed: 'relayed', archiver: 'from the archiver' };

export class Connection {
  signal: SignalState = { state: 'connecting' };
  private readonly live = new Set<Source>();
  private readonly states = new WeakMap<Source, Source['state']>();

  /** Returns the state that the source had before. */
  update(source: Source): Source['state'] | undefined {
    const before = this.states.get(source);
    this.states.set(source, source.state);
    if (source.state === 'live') this.live.add(source);
    else this.live.delete(source);
    return before;
  }

  /** Such as `3 sources, 1 relayed`. */
  get summary(): string {
    const live = [...this.live];
    const kinds: [string, number][] = [
      ...Object.entries(PATHS).map(([path, words]): [string, number] => [
        words,
        live.filter((source) => source.path === path).length,
      ]),
      ['unverified', live.filter((source) => source.unverified).length],
    ];
    const remarks = kinds.filter(([, count]) => count > 0).map(([words, count]) => `${count} ${words}`);
    return [live.length > 0 ? plural(live.length, 'source') : 'no sources', ...remarks].join(', ');
  }
}
