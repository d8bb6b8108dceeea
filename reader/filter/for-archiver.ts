// Rewrites a filter so that an archiver of any release can run it.
import { PATTERN, RUN } from './filter.ts';
import { MAX_FILTER_LENGTH, MAX_FILTER_TERMS } from './parse.ts';
import { patternRegex } from './pattern.ts';
import { patternNamed } from './term.ts';
import { tokenize } from './tokens.ts';
import { quoted } from './write.ts';

/** Undefined where the archiver is to send everything, for the reader to choose from. Throws a UsageError. */
export function filterForArchiver(filter: string): string | undefined {
  const tokens = tokenize(filter);
  const parts = tokens.map((token, index) => {
    const pattern = token.type === 'term' ? patternNamed(token) : undefined;
    if (token.type !== 'term' || pattern === undefined) return filter.slice(token.at, tokens[index + 1]?.at);
    const { op } = token.subject ?? {};
    const regex = patternRegex(pattern).replaceAll('/', '\\/');
    const onField = `${PATTERN}${op === ':' ? ':' : '='}${token.value.kind === 'word' ? pattern : quoted(pattern)}`;
    return `${op === '!=' ? '-' : ''}(${onField} OR message:/${regex}/ -${PATTERN}:*) `;
  });
  const text = parts.join('');
  const fits =
    text.length <= MAX_FILTER_LENGTH &&
    tokenize(text).filter(({ type }) => type === 'term').length <= MAX_FILTER_TERMS;
  return fits && !filter.includes(RUN) ? text : undefined;
}
