// Masks credentials and the user's own patterns in a record, before it leaves the machine.
import { messageOf, UsageError } from '../../protocol/errors.ts';
import { isSecretName, MASK, maskSecrets, mayHoldSecret } from './secrets.ts';

/** How many times JSON may be nested in a JSON string before it counts as plain text. */
const MAX_NESTING = 8;
const JSON_TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"(\s*:)?|[^\s",:[\]{}]+|[[\]{}]/g;
/** In a list of arguments, such as OpenTelemetry's `process.command_args`, the secret is the next item. */
const SECRET_OPTION = /^"--(?:password|token|secret|api-key)"$/;
const QUOTED_MASK = JSON.stringify(MASK);

/** Valid JSON stays valid, as does JSON inside its strings. Text with nothing to mask is unchanged. */
export function redactor(patterns: string[]): (text: string) => string {
  const own = patterns.map(compile);
  return (text) => redact(text, own, 0);
}

function compile(pattern: string): RegExp {
  let compiled: RegExp;
  try {
    compiled = new RegExp(pattern, 'gm');
  } catch (error) {
    throw new UsageError(
      `${messageOf(error)}. Give a JavaScript regular expression to redact, without slashes.`,
    );
  }
  if (compiled.test('')) {
    throw new UsageError(`The pattern /${pattern}/ matches empty text. Make it match only what to redact.`);
  }
  return compiled;
}

function redact(text: string, own: RegExp[], nesting: number): string {
  if (own.length === 0 && !mayHoldSecret(text)) return text;
  if (nesting < MAX_NESTING && isJson(text)) return redactJson(text, own, nesting);
  return own.reduce((rest, pattern) => rest.replace(pattern, (match) => match && MASK), maskSecrets(text));
}

function isJson(text: string): boolean {
  if (!/^\s*[[{"]/.test(text) || !/[\]}"]/.test(text.trimEnd().slice(-1))) return false;
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Token by token, so that the layout and every digit of the rest stay as written. */
function redactJson(json: string, own: RegExp[], nesting: number): string {
  const straddled = straddleTest(json, own);
  let depth = 0;
  /** The depth of the member whose name marks all within it as secret. */
  let secretDepth = Number.POSITIVE_INFINITY;
  let previous = '';
  return json.replace(JSON_TOKEN, (token: string, colon: string | undefined, at: number) => {
    const isArgument = SECRET_OPTION.test(previous) && !token.startsWith('"-');
    previous = token;
    if (token === '{' || token === '[') depth++;
    else if (token === '}' || token === ']') {
      if (--depth < secretDepth) secretDepth = Number.POSITIVE_INFINITY;
    } else if (colon) {
      const name = token.slice(0, -colon.length);
      if (depth <= secretDepth) secretDepth = isSecretName(unquoted(name)) ? depth : Number.POSITIVE_INFINITY;
      return redactScalar(name, own, nesting) + colon;
    } else {
      const secret = (isArgument || depth >= secretDepth) && !/^(?:null|true|false|"")$/.test(token);
      return secret || straddled(at, at + token.length) ? QUOTED_MASK : redactScalar(token, own, nesting);
    }
    return token;
  });
}

function redactScalar(token: string, own: RegExp[], nesting: number): string {
  const value = unquoted(token);
  const masked = redact(value, own, nesting + 1);
  return masked === value ? token : JSON.stringify(masked);
}

function unquoted(token: string): string {
  if (!token.startsWith('"')) return token;
  return token.includes('\\') ? JSON.parse(token) : token.slice(1, -1);
}

/** Tells whether a pattern such as `"pin":\d+` matches across an edge of a value. Ask in text order. */
function straddleTest(json: string, own: RegExp[]): (start: number, end: number) => boolean {
  const pending = own.map((pattern) =>
    Array.from(json.matchAll(pattern), (match) => ({
      from: match.index,
      to: match.index + match[0].length,
    })).reverse(),
  );
  return (start, end) => {
    const quoted = json[start] === '"' ? 1 : 0;
    const [first, last] = [start + quoted, end - quoted];
    return pending.some((spans) => {
      for (let span = spans.at(-1); span && span.from < last; span = spans.at(-1)) {
        if (span.to > first && (span.from < first || span.to > last)) return true;
        spans.pop();
      }
      return false;
    });
  };
}
