// What the user has chosen, remembered by this browser.
import { type Signal, signal } from '@preact/signals';
import * as v from 'valibot';
import type { Ticket } from '../../../protocol/session/url.ts';
import { nameSchema } from '../../../protocol/together/introduction.ts';
import type { Rule } from '../engine/messages.ts';

export const COLORS = ['red', 'orange', 'yellow', 'green', 'blue', 'purple', 'gray'] as const;
export const THEMES = ['system', 'light', 'dark'] as const;
export const ENTRY_LIMITS = [10_000, 100_000, 1_000_000, 5_000_000];
const PREFIX = 'peertail.1.';

const names = v.array(v.string());
const rule = v.object({ filter: v.string(), badge: v.string(), color: v.string(), stop: v.boolean() });

export const theme = remembered('theme', v.picklist(THEMES), 'system');
export const utc = remembered('utc', v.boolean(), false);
export const statedOrder = remembered('statedOrder', v.boolean(), false);
export const wrap = remembered('wrap', v.boolean(), false);
export const handOn = remembered('handOn', v.boolean(), true);
export const maxEntries = remembered('maxEntries', v.picklist(ENTRY_LIMITS), 1_000_000);
export const rules = remembered<Rule[]>('rules', v.array(rule), []);
export const readerName = remembered('name', nameSchema, '');
readerName.value ||= `Guest ${100 + Math.floor(Math.random() * 900)}`;
export const sqlText = remembered('sql', v.string(), 'SELECT level, count(*) FROM logs GROUP BY level');

export function toggle(setting: Signal<boolean>): void {
  setting.value = !setting.value;
}

export interface ColumnChoice {
  shown: string[];
  hidden: string[];
}

export function columnChoice(token: string): Signal<ColumnChoice> {
  return remembered(`columns.${token}`, v.object({ shown: names, hidden: names }), { shown: [], hidden: [] });
}

export function forgetColumnChoice(token: string): void {
  attempt(() => localStorage.removeItem(`${PREFIX}columns.${token}`));
}

/** How to write to a session that was made in this tab. It holds the appender key, so it ends with the tab. */
export interface Invitation {
  appender: Ticket;
  gateway?: boolean;
}

export function invitationTo(token: string): Invitation | undefined {
  return attempt(() => JSON.parse(sessionStorage.getItem(PREFIX + token) ?? ''));
}

export function keepInvitation(invitation: Invitation): void {
  attempt(() => sessionStorage.setItem(PREFIX + invitation.appender.token, JSON.stringify(invitation)));
}

export function remembered<Value>(
  name: string,
  schema: v.GenericSchema<Value>,
  initial: NoInfer<Value>,
): Signal<Value> {
  const key = PREFIX + name;
  const read = (): Value =>
    attempt(() => v.parse(schema, JSON.parse(localStorage.getItem(key) ?? ''))) ?? initial;
  const value = signal(read());
  value.subscribe((next) => {
    if (JSON.stringify(next) !== JSON.stringify(read()))
      attempt(() => localStorage.setItem(key, JSON.stringify(next)));
  });
  addEventListener('storage', (event) => {
    if (event.key === key) value.value = read();
  });
  return value;
}

/** Web storage may be forbidden, full or damaged, and the page works without it. */
function attempt<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
