// The line on which a filter is typed. The list follows it for as long as it is well formed.
import type { Key } from 'node:readline';
import { UsageError } from '../protocol/errors.ts';
import { printable } from '../reader/format/terminal-text.ts';
import type { History } from './history.ts';
import { keyName } from './key-name.ts';

type Edit = (before: string[], after: string[]) => unknown;

const toStart: Edit = (before, after) => after.unshift(...before.splice(0));
const toEnd: Edit = (before, after) => before.push(...after.splice(0));
const EDITS = new Map<string, Edit>([
  ['left', (before, after) => after.unshift(...before.splice(-1))],
  ['right', (before, after) => before.push(...after.splice(0, 1))],
  ['home', toStart],
  ['ctrl-a', toStart],
  ['end', toEnd],
  ['ctrl-e', toEnd],
  ['backspace', (before) => before.pop()],
  ['delete', (_, after) => after.shift()],
  ['ctrl-u', (before) => before.splice(0)],
  ['ctrl-k', (_, after) => after.splice(0)],
  ['ctrl-w', (before) => before.splice([...before.join('').replace(/\S*\s*$/, '')].length)],
]);

export class Prompt {
  /** The characters on either side of the caret. */
  readonly before: string[];
  readonly after: string[] = [];
  /** Why Enter was refused. */
  error: string | undefined;
  private readonly original: string;
  private applied: string;

  constructor(private readonly history: History) {
    this.original = history.selection.text;
    this.applied = this.original;
    this.before = [...this.original];
  }

  /** Returns whether the prompt stays open. */
  press(key: Key): boolean {
    const name = keyName(key);
    const { sequence = '' } = key;
    this.error = undefined;
    if (name === 'escape') {
      this.history.filter(this.original);
      return false;
    }
    if (name === 'enter') {
      this.error = this.apply();
      return this.error !== undefined;
    }
    if (EDITS.has(name)) EDITS.get(name)?.(this.before, this.after);
    else if (printable(sequence) === sequence) this.before.push(...sequence);
    return true;
  }

  /** Once a frame, not once a key, so that a pasted filter runs once. */
  preview(): void {
    if (this.text !== this.applied) this.apply();
  }

  private get text(): string {
    return [...this.before, ...this.after].join('');
  }

  private apply(): string | undefined {
    this.applied = this.text;
    try {
      this.history.filter(this.applied);
      return undefined;
    } catch (error) {
      if (error instanceof UsageError) return error.message;
      throw error;
    }
  }
}
