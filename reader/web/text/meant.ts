// Guesses what a filter was meant to say, where it is valid but means something else.
import { FIELD_PREFIX, TEXT_PARTS } from '../../filter/filter.ts';
import { parseFilter } from '../../filter/parse.ts';
import { type Token, tokenize } from '../../filter/tokens.ts';
import { writeName } from '../../filter/write.ts';

export interface Meant {
  filter: string;
  /** A sentence for each kind of change. */
  reasons: string[];
}

/** Puts `text` in the place of `length` characters. */
interface Change {
  at: number;
  length: number;
  text: string;
  reason: string;
}

type Finder = (
  token: Token,
  index: number,
  tokens: Token[],
  filter: string,
  names: string[],
) => Change | undefined;

const BUILT_INS = ['level', 'time', ...TEXT_PARTS];
const KEYWORDS = new Map(Object.entries({ or: 'OR', '||': 'OR', and: 'AND', '&&': 'AND', not: 'NOT' }));
const SPACED_TEST = /^([\p{L}_@$][\p{L}\p{N}_@$.-]*)(\s*)([<>]=?|!==?|={1,3}|:)(\s*)(?=[^\s)])/u;
const OPERATORS: Record<string, string> = { '==': '=', '===': '=', '!==': '!=' };
const CHARACTERS_PER_SLIP = 4;
const MAX_SLIPS = 2;

const spacedTest: Finder = (token, _index, _tokens, filter, names) => {
  const [written, name = '', before, operator = '', after] = SPACED_TEST.exec(filter.slice(token.at)) ?? [];
  const text = name + (OPERATORS[operator] ?? operator);
  // "Error: timeout" is prose.
  if (!written || text === written || (operator === ':' && !names.includes(name))) return undefined;
  const reason =
    before || after
      ? `Leave out the spaces around "${operator}".`
      : `Write ${operator} as ${OPERATORS[operator]}.`;
  return { at: token.at, length: written.length, text, reason };
};

const keyword: Finder = (token, index, tokens) => {
  if (token.type !== 'term' || token.subject || token.value.kind !== 'word') return undefined;
  const written = token.value.text;
  const text = KEYWORDS.get(written.toLowerCase());
  if (!text || index === tokens.length - 1 || (index === 0 && text !== 'NOT')) return undefined;
  return {
    at: token.at,
    length: written.length,
    text,
    reason: `Only ${text} is an operator: "${written}" is searched for.`,
  };
};

const misspeltField: Finder = (token, _index, _tokens, filter, names) => {
  const name = token.type === 'term' && token.subject?.name;
  if (!name || name.startsWith('@') || names.includes(name) || names.includes(name.replace(FIELD_PREFIX, '')))
    return undefined;
  const near = nearest(name, names);
  if (near === undefined || !filter.startsWith(name, token.at)) return undefined;
  return {
    at: token.at,
    length: name.length,
    text: writeName(near),
    reason: `No entry has a field ${name}.`,
  };
};

/** `fields` are the names that entries have, commonest first. Undefined if nothing looks amiss. */
export function probablyMeant(written: string, fields: string[]): Meant | undefined {
  const names = [...BUILT_INS, ...fields];
  const reasons = new Set<string>();
  let filter = written;
  try {
    for (const find of [spacedTest, keyword, misspeltField]) {
      const changes = tokenize(filter).map((token, index, tokens) =>
        find(token, index, tokens, filter, names),
      );
      for (const change of changes.reverse()) {
        if (!change) continue;
        filter = filter.slice(0, change.at) + change.text + filter.slice(change.at + change.length);
        reasons.add(change.reason);
      }
    }
    parseFilter(filter);
  } catch {
    // A guess that is no filter is no help.
    return undefined;
  }
  return filter === written ? undefined : { filter, reasons: [...reasons] };
}

/** The name that differs least, as a whole or in its last part. */
function nearest(name: string, names: string[]): string | undefined {
  const typed = name.toLowerCase();
  let fewest = Math.min(MAX_SLIPS, Math.ceil(typed.length / CHARACTERS_PER_SLIP)) + 1;
  let best: string | undefined;
  for (const other of names) {
    const whole = other.toLowerCase();
    const last = whole.slice(whole.lastIndexOf('.') + 1);
    const count =
      typed === 'msg' && other === 'message' ? 0 : Math.min(slips(typed, whole), slips(typed, last) + 0.5);
    if (count < fewest) [fewest, best] = [count, other];
  }
  return best;
}

/** How many letters must be added, dropped, changed or swapped with the next. Exact up to MAX_SLIPS. */
function slips(a: string, b: string, left = MAX_SLIPS): number {
  let same = 0;
  while (same < a.length && a[same] === b[same]) same++;
  if (same === a.length || same === b.length) return Math.abs(a.length - b.length);
  if (left === 0) return Number.POSITIVE_INFINITY;
  const skipping = (ofA: number, ofB: number): number =>
    slips(a.slice(same + ofA), b.slice(same + ofB), left - 1);
  const swapped = a[same] === b[same + 1] && a[same + 1] === b[same];
  return 1 + Math.min(skipping(1, 0), skipping(0, 1), swapped ? skipping(2, 2) : skipping(1, 1));
}
