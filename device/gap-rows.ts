// Our own words in the list: where entries are missing, and what became of a source.

import type { SourceInfo } from '../protocol/stream/record.ts';
import { hasFailed } from '../protocol/stream/record.ts';
import type { Entry, Level } from '../reader/decode/entry.ts';
import { plural } from '../reader/format/terminal-text.ts';
import type { Source } from '../reader/sync/source.ts';

export function gapNote(count: number, why: string): Entry {
  return note('warn', `Gap: ${plural(count, 'entry', 'entries')} ${why}`);
}

export function earlierNote({ name }: SourceInfo, count: number): Entry {
  return note('info', `The archive has ${plural(count, 'earlier entry', 'earlier entries')} of ${name}`);
}

/** Undefined for a change that needs no word. */
export function sourceNote(
  { info, state, exit, past, handedOn }: Source,
  before?: Source['state'],
): Entry | undefined {
  if (state === before || (past && !handedOn)) return undefined;
  if (state === 'arriving') return note('info', `${info.name}, handed on`);
  if (state === 'lost')
    return note('warn', `${info.name} ${handedOn ? 'is incomplete' : 'was lost without ending'}`);
  if (state === 'live') return before === 'lost' ? note('info', `${info.name} is back`) : undefined;
  const status = typeof exit?.code === 'number' ? ` with status ${exit.code}` : '';
  const how = exit?.signal ? ` by ${exit.signal}` : status;
  return note(hasFailed(exit) ? 'warn' : 'info', `${info.name} ended${how}`);
}

function note(level: Level, message: string): Entry {
  const time = Date.now();
  const origin = { id: '', sourceId: '', source: 'peertail', seq: 0, stream: 'notice' };
  return { ...origin, received: time, time, level, message, raw: message, fields: {} };
}
