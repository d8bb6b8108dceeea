// Translates a filter into ClickHouse's SQL. The user's text travels only as query parameters.
import { type Filter, patternOf, type Target, type TextPart } from '../filter/filter.ts';
import { NUMBER_PATTERN, wellFormed } from '../filter/value.ts';

const PART_COLUMNS: Record<TextPart, string> = {
  message: 'message',
  raw: 'content',
  source: 'source_name',
  stream: 'stream',
  color: 'color',
  label: 'label',
};

/** The condition is true or false for each row of `entries`, never NULL. */
export function whereOf(filter: Filter): { condition: string; params: Record<string, string> } {
  const params: Record<string, string> = {};
  const bind = (text: string): string => {
    const name = `f${Object.keys(params).length}`;
    params[name] = wellFormed(text);
    return `{${name}:String}`;
  };
  const has = (target: Target): string =>
    'part' in target
      ? `isNotNull(${PART_COLUMNS[target.part]})`
      : `mapContains(fields, ${bind(target.field)})`;
  const text = (target: Target): string =>
    'part' in target ? `ifNull(${PART_COLUMNS[target.part]}, '')` : `fields[${bind(target.field)}]`;
  // In ClickHouse a dot matches a newline unless told otherwise.
  const matches = (target: Target, pattern: string): string =>
    `(${has(target)} AND match(${text(target)}, ${bind(`(?-s)${pattern}`)}))`;

  const translate = (node: Filter): string => {
    switch (node.type) {
      case 'and':
        return `(${node.of.map(translate).join(' AND ') || '1'})`;
      case 'or':
        return `(${node.of.map(translate).join(' OR ')})`;
      case 'not':
        return `(NOT ${translate(node.of)})`;
      case 'text': {
        const targets: Target[] = node.target ? [node.target] : [{ part: 'message' }, { part: 'raw' }];
        return `(${targets.map((target) => matches(target, patternOf(node))).join(' OR ')})`;
      }
      case 'exists':
        return has(node.target);
      case 'number':
        return `(${matches(node.target, NUMBER_PATTERN)} AND toFloat64OrZero(${text(node.target)}) ${node.op} toFloat64(${bind(String(node.value))}))`;
      case 'run':
        return `startsWith(source, ${bind(node.id)})`;
      case 'level':
        return `(level IN (${['', ...node.levels].map((level) => `'${level}'`)}))`;
      case 'time':
        return `(toUnixTimestamp64Milli(time) ${node.op} ${node.value})`;
    }
  };
  return { condition: translate(filter), params };
}
