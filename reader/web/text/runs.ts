// How the page names a run, and says what became of it.

import type { SourceInfo } from '../../../protocol/stream/record.ts';
import { wasStopped } from '../../../protocol/stream/record.ts';
import { RUN } from '../../filter/filter.ts';
import { writeTerm } from '../../filter/write.ts';
import type { Source } from '../../sync/source.ts';
import { dateTime } from './format.ts';

const SHORT_ID = 8;

/** A log file, dropped here or served by `peertail open`, is no run. It comes from no host. */
export function isRun({ info, unverified }: Source): boolean {
  return !!(info.host || unverified);
}

export function runTerm(sourceId: string): string {
  return writeTerm(RUN, sourceId.slice(0, SHORT_ID));
}

/** With the date, unless it is today's. */
export function startText({ started }: SourceInfo, utc: boolean): string {
  const [text, today] = [dateTime(started, utc).slice(0, -4), dateTime(Date.now(), utc).slice(0, 10)];
  return text.startsWith(today) ? text.slice(11) : text;
}

export function stateText({ state, exit, past, handedOn }: Source): string {
  if (state === 'live' || state === 'arriving') return state;
  if (!exit) return handedOn ? 'incomplete' : past ? 'gone' : 'disconnected';
  if (wasStopped(exit)) return 'stopped';
  if (exit.signal) return `ended by ${exit.signal}`;
  return exit.code === null ? 'ended' : `exit ${exit.code}`;
}
