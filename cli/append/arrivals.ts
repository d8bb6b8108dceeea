// Says who has joined. Readers choose their own names, so none may fill the program's terminal with them.
import { Recent } from '../../protocol/common/recent.ts';
import { type Introduction, placeOf } from '../../protocol/together/introduction.ts';
import { say } from '../shared/say.ts';

const REMEMBERED = 200;

export class Arrivals {
  /** By reader id. */
  private readonly names = new Recent<string>(REMEMBERED);
  /** A tab that is reloaded has a new id, and is no news. */
  private readonly greeted = new Recent<true>(REMEMBERED);
  /** Each tab of one browser tells of the same change of name. */
  private lastChange = '';

  hear(readerId: string, reader: Introduction): void {
    const [before, key] = [this.names.get(readerId), `${reader.kind} ${reader.name}`];
    if (before && before !== reader.name) this.sayChange(`${before} is now ${reader.name}.`);
    else if (!this.greeted.get(key)) say(`${reader.name} joined, ${placeOf(reader)}.`);
    this.names.set(readerId, reader.name);
    this.greeted.set(key, true);
  }

  private sayChange(change: string): void {
    if (change !== this.lastChange) say(change);
    this.lastChange = change;
  }
}
