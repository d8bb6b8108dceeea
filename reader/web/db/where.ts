// Translates a filter into DuckDB's SQL. The user's text gets in through `literal` and `identifier` only.
import { type Filter, LAST_RUN, patternOf, type Target, targetNamed } from '../../filter/filter.ts';
import { NUMBER_PATTERN } from '../../filter/value.ts';

export function literal(text: string): string {
  // A NUL would end the statement early.
  return `('${text.replaceAll("'", "''").replaceAll('\0', "' || chr(0) || '")}')`;
}

export function identifier(name: string): string {
  return `"${name.replaceAll('"', '""').replaceAll('\0', '\ufffd')}"`;
}

/** The text of whatever has this name in a filter. */
export function namedSql(name: string): string {
  return name === 'level' ? name : textSql(targetNamed(name));
}

function textSql(target: Target): string {
  return 'part' in target ? target.part : `data[${literal(target.field)}]`;
}

export function numberSql(text: string): string {
  return `CASE WHEN regexp_matches(${text}, ${literal(NUMBER_PATTERN)}) THEN TRY_CAST(${text} AS DOUBLE) END`;
}

/** True or false for each row of `entries`, never NULL. */
export function whereSql(filter: Filter, lastRun = '-'): string {
  switch (filter.type) {
    case 'and':
      return `(${filter.of.map((part) => whereSql(part, lastRun)).join(' AND ') || 'true'})`;
    case 'or':
      return `(${filter.of.map((part) => whereSql(part, lastRun)).join(' OR ')})`;
    case 'not':
      return `(NOT ${whereSql(filter.of, lastRun)})`;
    case 'text': {
      const pattern = literal(patternOf(filter));
      const columns = filter.target ? [textSql(filter.target)] : ['message', 'raw'];
      return `(${columns.map((text) => `coalesce(regexp_matches(${text}, ${pattern}), false)`).join(' OR ')})`;
    }
    case 'exists':
      return `(${textSql(filter.target)} IS NOT NULL)`;
    case 'number':
      return `coalesce(${numberSql(textSql(filter.target))} ${filter.op} '${filter.value}'::DOUBLE, false)`;
    case 'run':
      return `starts_with(sourceId, ${literal(filter.id === LAST_RUN ? lastRun : filter.id)})`;
    case 'level':
      return `(level IN (${['', ...filter.levels].map(literal)}))`;
    case 'time':
      return `(ms ${filter.op} ${filter.value})`;
  }
}
