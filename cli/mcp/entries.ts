// The tools that show entries: search, entry and wait.

import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError } from '../../protocol/errors.ts';
import type { Entry } from '../../reader/decode/entry.ts';
import { stringify } from '../../reader/decode/parse/json.ts';
import { positionOf } from '../../reader/store/row-list.ts';
import type { Row } from '../../reader/store/rows.ts';
import { rowMatcher } from '../../reader/store/select.ts';
import { checkedFilter, select } from '../query/selection.ts';
import type { Logs } from './logs.ts';
import { count, Result, withoutKeys } from './result.ts';

const BRIEF_FIELDS = 12;
const NEIGHBOUR_CHARS = 120;
/** Of an entry's JSON. Escaping it again can double it. */
const PART_CHARS = 6000;
const LOOK_MS = 100;

export async function search(
  logs: Logs,
  { filter = '', limit = 20, cursor }: { filter?: string; limit?: number; cursor?: string },
): Promise<Result> {
  const { rows, list } = logs.gathered.store;
  const matches = await select(logs.gathered, checkedFilter(filter));
  const end =
    cursor === undefined
      ? matches.length
      : matches.countBefore(positionOf(rows, rowNamed(logs, cursor)), true);
  const result = new Result().say(
    `${count(matches.length)} of ${count(list.length)} entries match. Newest first.`,
  );
  const next = addFolded(logs, result, matches.all.subarray(0, end), limit);
  if (next >= 0)
    result
      .say(`Left out: ${count(next + 1)} older matches. Call again with the cursor below.`)
      .note({ cursor: rows.entry(matches.all[next] as Row).id });
  if (matches.length === 0 && list.length > 0)
    result.say(
      'Field names are case-sensitive, and overview lists them. Write a test without spaces, as in ms>100.',
    );
  return result;
}

export function entry(
  logs: Logs,
  { id, neighbours = 3, cursor = 0 }: { id: string; neighbours?: number; cursor?: number },
): Result {
  const { rows, list } = logs.gathered.store;
  const row = rowNamed(logs, id);
  const whole = rows.entry(row);
  const { time, level, source, stream, message, fields, raw } = whole;
  const full = {
    id,
    time: isoTime(time),
    level,
    run: source,
    stream,
    message,
    fields,
    raw: raw === message ? undefined : raw,
  };
  const json = withoutKeys(stringify(full));
  const result = new Result();
  if (json.length <= PART_CHARS) result.data(full, PART_CHARS);
  else
    result
      .say('The entry is long, so this is part of its JSON.')
      .data({ part: json.slice(cursor, cursor + PART_CHARS) }, PART_CHARS);
  if (cursor + PART_CHARS < json.length)
    result.say(
      `Left out: ${count(json.length - cursor - PART_CHARS)} characters. Call again with cursor "${cursor + PART_CHARS}".`,
    );
  const ofRun = list.all.filter((other) => rows.shapeOf(other)?.source.id === whole.sourceId);
  const at = ofRun.indexOf(row);
  const sides = {
    Before: ofRun.subarray(Math.max(0, at - neighbours), at),
    After: ofRun.subarray(at + 1, at + 1 + neighbours),
  };
  for (const [side, near] of cursor > 0 ? [] : Object.entries(sides)) {
    if (near.length > 0) result.say(`${side} it, in the same run:`);
    if (!near.every((other) => result.data(brief(rows.entry(other)), NEIGHBOUR_CHARS)))
      result.say('Left out: the rest of these.');
  }
  return result;
}

export async function wait(
  logs: Logs,
  { filter = '', seconds = 30 }: { filter?: string; seconds?: number },
  signal: AbortSignal,
): Promise<Result> {
  const { gathered } = logs;
  const { rows, list } = gathered.store;
  const matches = rowMatcher(rows, checkedFilter(filter), () => gathered.lastRun);
  const deadline = performance.now() + seconds * 1000;
  // A program that reloads is often quicker than the agent's next call.
  let { seen } = logs;
  for (let [added, others] = [-1, 0]; ; await sleep(LOOK_MS, undefined, { signal })) {
    await logs.refresh();
    const fresh = added === rows.changes.added ? new Int32Array() : list.all.filter((row) => row > seen);
    const found = fresh.filter(matches);
    [added, others, seen] = [
      rows.changes.added,
      others + fresh.length,
      fresh.reduce((newest, row) => Math.max(newest, row), seen),
    ];
    if (found.length > 0) {
      const result = new Result().say(
        `${count(found.length)} matching entries have arrived since your last call. Newest first.`,
      );
      const next = addFolded(logs, result, found, 10);
      return next < 0 ? result : result.say(`Left out: ${count(next + 1)} older ones, which search finds.`);
    }
    if (performance.now() >= deadline)
      return new Result().say(
        `No matching entry arrived in ${seconds} s, and ${count(others)} others did. Call again to wait on: nothing is missed in between.`,
      );
  }
}

/** From the newest back, each message once, with how often it came. Gives the index of the next that is left out, or -1. */
function addFolded({ gathered }: Logs, result: Result, listed: Int32Array, limit: number): number {
  const { rows } = gathered.store;
  const message = rows.column({ part: 'message' });
  const groupsAfter = (stop: number): Map<string, { at: number; repeats: number }> => {
    const groups = new Map<string, { at: number; repeats: number }>();
    for (let at = listed.length - 1; at > stop && groups.size <= limit; at--) {
      const row = listed[at] as Row;
      const key = `${rows.shapeOf(row)?.source.id} ${rows.level(row)} ${message(row)}`;
      const group = groups.get(key) ?? { at, repeats: 0 };
      group.repeats++;
      groups.set(key, group);
    }
    return groups;
  };
  const lineOf = ({ at, repeats }: { at: number; repeats: number }): object => ({
    ...brief(rows.entry(listed[at] as Row)),
    ...(repeats > 1 && { repeats }),
  });
  // The counts must end where the page does, so that is found first.
  const trial = new Result().say(result.text);
  const next =
    [...groupsAfter(-1).values()].find(
      (group, index) => index === limit || (!trial.data(lineOf(group)) && index > 0),
    )?.at ?? -1;
  for (const group of groupsAfter(next).values())
    result.data(lineOf(group)) ||
      result.note({ id: rows.entry(listed[group.at] as Row).id, cut: 'too long: ask with entry' });
  return next;
}

function brief({ id, time, level, source, message, fields }: Entry): object {
  const all = Object.entries(fields);
  const shown = all
    .slice(0, BRIEF_FIELDS)
    .map(([key, value]) => [key.slice(0, 80), typeof value === 'object' && value ? stringify(value) : value]);
  const more = all.length > BRIEF_FIELDS && { moreFields: all.length - BRIEF_FIELDS };
  return {
    id,
    time: isoTime(time),
    level,
    run: source,
    message,
    ...(all.length > 0 && { fields: Object.fromEntries(shown) }),
    ...more,
  };
}

function rowNamed({ gathered }: Logs, id: string): Row {
  const row = gathered.find(id);
  if (row === undefined || !gathered.store.rows.shapeOf(row))
    throw new UsageError(
      'No entry has that id, or it is no longer held. Take an id or a cursor from a result of search.',
    );
  return row;
}

function isoTime(time: number): string {
  return new Date(time).toISOString();
}
