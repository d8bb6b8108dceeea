// Decodes and checks an OTLP request in JSON.
import {
  type ExportRequest,
  type Field,
  MAX_DEPTH,
  MAX_VALUES,
  Malformed,
  type Message,
  type Scalar,
  SEVERITIES,
  SPAN_KINDS,
  STATUS_CODES,
  tooDeep,
  tooManyValues,
} from './messages.ts';

/** The fewest digits of an integer that JSON.parse may round. */
const LONG_DIGITS = 16;
const ENUMS: Record<string, (string | undefined)[]> = {
  severityNumber: SEVERITIES,
  kind: SPAN_KINDS,
  code: STATUS_CODES,
};

const text = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);

/** Each gives undefined for what is not of its type. */
const SCALARS: Record<Scalar, (value: unknown, name: string) => unknown> = {
  string: text,
  bytes: text,
  id: (value) => (/^[\da-f]+$/i.test(text(value) ?? '') ? text(value)?.toLowerCase() : text(value)),
  bool: (value) => (typeof value === 'boolean' ? value : undefined),
  int64: (value) => integer(value, /^-?\d{1,20}$/),
  fixed64: (value) => integer(value, /^\d{1,20}$/),
  double: (value) =>
    typeof value === 'number' || /^(?:-?(?:\d[\d.e+-]*|Infinity)|NaN)$/i.test(text(value) ?? '')
      ? Number(value)
      : undefined,
  uint32(value, name) {
    const digits = integer(value, /^\d{1,10}$/);
    if (digits !== undefined) return Number(digits);
    // Against the specification, protobuf's own printers write an enum's name, such as SPAN_KIND_SERVER.
    const word = /^[A-Z_]{1,32}_([A-Z]+\d?)$/.exec(text(value) ?? '')?.[1]?.toLowerCase();
    return word && ENUMS[name] ? Math.max(0, ENUMS[name].indexOf(word)) : undefined;
  },
};

/** Throws Malformed or TooLarge. */
export function decodeJson(json: string, message: Message): ExportRequest {
  const exact = boundedAndExact(json);
  let parsed: unknown;
  try {
    parsed = JSON.parse(exact);
  } catch {
    // The engine's message would quote a piece of the body, too short for redaction to know a secret in it.
    throw new Malformed('is not valid JSON');
  }
  return checked(parsed, message, 'body', 0);
}

/** Refuses what JSON.parse could not hold, and puts quotes around the integers that it would round. */
function boundedAndExact(json: string): string {
  let exact = '';
  let copied = 0;
  let depth = 0;
  let values = 0;
  for (let at = 0; at < json.length; at++) {
    const character = json[at] as string;
    if (character === '"') {
      for (at++; at < json.length && json[at] !== '"'; at++) if (json[at] === '\\') at++;
    } else if (character === '}' || character === ']') {
      depth--;
    } else if (character === '{' || character === '[' || character === ',') {
      // A message in a list opens two brackets.
      if (character !== ',' && ++depth > 2 * MAX_DEPTH) throw tooDeep();
      if (++values > MAX_VALUES) throw tooManyValues();
    } else if (character === '-' || isDigit(character)) {
      const start = at;
      while (isDigit(json[at + 1]) || '.eE+-'.includes(json[at + 1] ?? ' ')) at++;
      if (at + 1 - start < LONG_DIGITS || !/^-?\d+$/.test(json.slice(start, at + 1))) continue;
      exact += `${json.slice(copied, start)}"${json.slice(start, at + 1)}"`;
      copied = at + 1;
    }
  }
  return exact + json.slice(copied);
}

function isDigit(character = ''): boolean {
  return character >= '0' && character <= '9';
}

const fieldLists = new Map<Message, Field[]>();

function checked(value: unknown, message: Message, name: string, depth: number): object {
  if (depth > MAX_DEPTH) throw tooDeep();
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw wrong(name, 'an object');
  if (!fieldLists.has(message)) fieldLists.set(message, Object.values(message));
  const object = value as Record<string, unknown>;
  for (const [key, type, repeated] of fieldLists.get(message) as Field[]) {
    const member = object[key];
    if (member === undefined) continue;
    if (member === null) {
      object[key] = undefined;
    } else if (typeof type === 'string') {
      object[key] = SCALARS[type](member, key);
      if (object[key] === undefined) throw wrong(key, `a valid ${type}`);
    } else if (repeated) {
      if (!Array.isArray(member)) throw wrong(key, 'a list');
      for (const item of member) checked(item, type, key, depth + 1);
    } else {
      checked(member, type, key, depth + 1);
    }
  }
  return object;
}

function integer(value: unknown, form: RegExp): string | undefined {
  const digits = Number.isInteger(value) ? BigInt(value as number).toString() : text(value);
  return digits !== undefined && form.test(digits) ? BigInt(digits).toString() : undefined;
}

function wrong(name: string, expected: string): Malformed {
  return new Malformed(`has a "${name}" that is not ${expected}`);
}
