// What the filter and the pattern rules make of an entry. Loaded on demand, with the regex engine.

import { messageOf } from '../../../protocol/errors.ts';
import type { Entry } from '../../decode/entry.ts';
import type { Filter } from '../../filter/filter.ts';
import { highlighter, matcher } from '../../filter/match.ts';
import { parseFilter } from '../../filter/parse.ts';
import type { Row, Rows } from '../../store/rows.ts';
import { rowMatcher, selectRows } from '../../store/select.ts';
import type { Mark, Rule } from './messages.ts';

export interface Search {
  matcherFor(rows: Rows): (row: Row) => boolean;
  select: typeof selectRows;
  found(entry: Entry): string[];
}

export interface RuleSet {
  marks(entry: Entry): Mark[];
  /** For each rule, why it is ignored, or an empty string. */
  errors: string[];
}

export function compileSearch(filter: Filter, lastRun?: string): Search {
  return {
    matcherFor: (rows) => rowMatcher(rows, filter, () => lastRun),
    select: selectRows,
    found: highlighter(filter),
  };
}

export function compileRules(rules: Rule[]): RuleSet {
  const errors = rules.map(() => '');
  const compiled = rules.flatMap((rule, index) => {
    try {
      return rule.filter.trim() ? [{ rule, matches: matcher(parseFilter(rule.filter)) }] : [];
    } catch (error) {
      errors[index] = messageOf(error);
      return [];
    }
  });
  function marks(entry: Entry): Mark[] {
    const found: Mark[] = [];
    for (const { rule, matches } of compiled) {
      if (!matches(entry)) continue;
      found.push({ badge: rule.badge, color: rule.color });
      if (rule.stop) break;
    }
    return found;
  }
  return { marks, errors };
}
