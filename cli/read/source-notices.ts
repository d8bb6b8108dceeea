// What a terminal reader says on standard error about its sources.
import type { Gap, SourceInfo } from '../../protocol/stream/record.ts';
import type { Source } from '../../reader/sync/source.ts';
import { plural, say, warn } from '../shared/say.ts';

const PATHS: Record<NonNullable<Source['path']>, string> = {
  direct: 'direct',
  turn: 'through a TURN server',
  relayed: 'relayed by the signal server, sealed',
  archiver: 'through the archiver',
  holder: 'handed on, verified',
};

const NOTABLE_SKEW_S = 10;
const reported = new WeakMap<Source, string>();

export function reportSource(source: Source): void {
  const { info, state, path, exit, unverified } = source;
  if (reported.get(source) === `${state} ${path}`) return;
  reported.set(source, `${state} ${path}`);
  if (state === 'lost' && path === 'holder') {
    warn(`${info.name} is incomplete: nobody here has its end.`);
  } else if (state === 'lost') {
    warn(`${info.name} was lost without ending. It goes on from here if it comes back.`);
  } else if (state === 'ended') {
    const how = exit?.signal
      ? ` by ${exit.signal}`
      : typeof exit?.code === 'number'
        ? ` with status ${exit.code}`
        : '';
    say(`${info.name} ended${how}.`);
  } else if (path) {
    say(
      `Reading ${info.name}${info.host && ` on ${info.host}`} (${PATHS[path]}${unverified ? ', unverified source' : ''}).${clockRemark(info)}`,
    );
  }
}

function clockRemark({ skew = 0 }: SourceInfo): string {
  const seconds = Math.round(Math.abs(skew) / 1000);
  if (seconds < NOTABLE_SKEW_S) return '';
  return ` Its clock is ${plural(seconds, 'second')} ${skew > 0 ? 'behind' : 'ahead of'} this one.`;
}

export function reportGap(source: SourceInfo, gap: Gap): void {
  warn(`Gap: ${plural(gap.count, 'entry', 'entries')} of ${source.name} can no longer be had.`);
}

export function reportEarlier(source: SourceInfo, count: number): void {
  say(
    `${plural(count, 'earlier entry', 'earlier entries')} of ${source.name} can be had from the archive, with --since.`,
  );
}
