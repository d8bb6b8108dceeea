// Finds a template that some tokens fit, by the rules of reader/filter/pattern.ts.
import { mayBeEmptyAfter } from '../../filter/pattern.ts';
import { isWord, REST, WILDCARD } from '../../filter/words.ts';

export interface Template {
  /** Counts from 0, in the order in which they were made. */
  id: number;
  text: string;
  /** Empty for an exception's. */
  tokens: string[];
  /** The more general template that has taken its place. */
  mergedInto?: Template;
}

interface Branch {
  next: Map<string, Branch>;
  template?: Template;
}

/** Bounds the search, which could otherwise try every way of dividing values among wildcards. */
const MAX_STEPS = 2000;

export class TemplateTree {
  private readonly root: Branch = { next: new Map() };

  add(template: Template): void {
    let branch = this.root;
    for (const token of template.tokens) {
      const next = branch.next.get(token) ?? { next: new Map() };
      branch.next.set(token, next);
      branch = next;
    }
    branch.template = template;
  }

  /** With `narrower`, the tokens are that template's, and another is sought that takes in all that it does. */
  find(tokens: string[], narrower?: Template): Template | undefined {
    let steps = 0;
    const isUsable = (found: Template | undefined, tookWord: boolean): boolean =>
      !!found && found !== narrower && !found.mergedInto && (!tookWord || found.tokens.some(isWord));
    const search = (branch: Branch | undefined, at: number, tookWord: boolean): Template | undefined => {
      if (!branch || ++steps > MAX_STEPS) return undefined;
      const token = tokens[at];
      const whole = token === undefined ? branch.template : undefined;
      const cut = branch.next.get(REST)?.template;
      if (isUsable(cut, tookWord)) return cut;
      if (isUsable(whole, tookWord)) return whole;
      const wild = branch.next.get(WILDCARD);
      let found: Template | undefined;
      if (token === WILDCARD) {
        for (let last: number | undefined = at; last !== undefined && !found; ) {
          found = search(wild, last + 1, tookWord);
          last = narrower ? undefined : joinedValue(tokens, last);
        }
      } else if (token !== undefined) {
        found = search(branch.next.get(token), at + 1, tookWord);
        if (!found && isWord(token)) found = search(wild, at + 1, true);
      }
      return (
        found ?? (wild && mayBeEmptyAfter(tokens[at - 1] ?? '') ? search(wild, at, tookWord) : undefined)
      );
    };
    return search(this.root, 0, false);
  }
}

/** Where the next value is, if it counts as one with the value at `at`. */
function joinedValue(tokens: string[], at: number): number | undefined {
  const next = pastJoiners(tokens, at + 1);
  return tokens[next] === WILDCARD ? next : undefined;
}

export function pastJoiners(tokens: string[], from: number): number {
  let at = from;
  while (tokens[at] === ' ' || tokens[at] === ',' || tokens[at] === ':') at++;
  return at;
}
