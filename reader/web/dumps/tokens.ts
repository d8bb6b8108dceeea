// Splits a line of a dump into pieces to colour.
import type { PartOf } from '../../decode/dumps/dump.ts';

const QUOTED = String.raw`"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'`;
const NUMBER = String.raw`(?<![\w#.:-])-?\d+(?:\.\d+)?(?:e[+-]?\d+)?n?(?![\w:-])`;
const SQL_WORDS = `select from where and or not in is null like between exists join left right inner outer on as
  group order by having limit offset distinct union insert into values update set delete returning asc desc
  case when then else end create alter drop table index with`;

/** The name of the group that matches is the kind of the token. */
const SYNTAXES: Record<PartOf<'tree'>['syntax'], RegExp> = {
  value: new RegExp(
    [
      String.raw`(?<key>^(?:${QUOTED}|[+#-]?[\w$]+)(?= =>|: ))`,
      `(?<string>${QUOTED})`,
      `(?<number>${NUMBER})`,
      String.raw`(?<word>\b(?:true|false|null|undefined|NaN|Infinity)\b)`,
      String.raw`(?<type>\barray:\d+|\b[A-Z][\w\\]*(?=(?:\(\d+\))?(?: @\d+)? [[{]))`,
    ].join('|'),
    'g',
  ),
  xml: /(?<type><[/?]?[\w:.-]+|[/?]?>)|(?<key>\b[\w:-]{1,80}(?==))|(?<string>(?<==)(?:"[^"]*"|'[^']*'))/g,
  sql: new RegExp(
    String.raw`(?<string>'[^']*')|(?<key>"[^"]*"|\x60[^\x60]*\x60)|(?<number>${NUMBER})|(?<word>\b(?:${SQL_WORDS.replace(/\s+/g, '|')})\b)`,
    'gi',
  ),
};

export interface Token {
  text: string;
  kind?: string;
}

/** `line` comes without its indentation. */
export function tokens(line: string, syntax: PartOf<'tree'>['syntax']): Token[] {
  const found: Token[] = [];
  let end = 0;
  for (const { 0: text, index, groups = {} } of line.matchAll(SYNTAXES[syntax])) {
    if (index > end) found.push({ text: line.slice(end, index) });
    found.push({ text, kind: Object.keys(groups).find((name) => groups[name] !== undefined) });
    end = index + text.length;
  }
  return end < line.length ? [...found, { text: line.slice(end) }] : found;
}
