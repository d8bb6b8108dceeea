// The one place where text from outside becomes a typed value.
import * as v from 'valibot';
import { ProtocolError } from './errors.ts';
import { parseJson } from './parse-json.ts';
import { LAST_EPOCH_MS } from './stream/record.ts';

export const count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
export const positive = v.pipe(v.number(), v.safeInteger(), v.minValue(1));
export const epochMs = v.pipe(count, v.maxValue(LAST_EPOCH_MS));

export function text(maxLength: number): v.GenericSchema<string> {
  return v.pipe(v.string(), v.maxLength(maxLength));
}

export function hex(bytes: number): v.GenericSchema<string> {
  return v.pipe(v.string(), v.regex(new RegExp(`^[0-9a-fA-F]{${bytes * 2}}$`)));
}

/** `what` names the thing in the error, which never quotes the input: that may hold a key. */
export function check<Schema extends v.GenericSchema>(
  schema: Schema,
  value: unknown,
  what: string,
): v.InferOutput<Schema> {
  const result = v.safeParse(schema, value, { abortEarly: true });
  if (result.success) return result.output;
  const path = v.getDotPath(result.issues[0]);
  throw new ProtocolError(`malformed ${what}${path ? `: bad or missing "${path.slice(0, 40)}"` : ''}`);
}

export function message<const Type extends string, const Entries extends v.ObjectEntries>(
  type: Type,
  entries: Entries,
): v.ObjectSchema<{ type: v.LiteralSchema<Type, undefined> } & Entries, undefined> {
  return v.object({ type: v.literal(type), ...entries });
}

type MessageSchema = v.GenericSchema & { entries: { type: { literal: string } } };

const typed = v.object({ type: v.string() });

/** Makes a parser for messages told apart by `type`. It gives undefined for a type from a later version. */
export function messageParser<const Options extends readonly MessageSchema[]>(
  what: string,
  options: Options,
): (json: string) => v.InferOutput<Options[number]> | undefined {
  const byType = new Map(options.map((schema) => [schema.entries.type.literal, schema]));
  return (json) => {
    const value = parseJson(json, what);
    const { type } = check(typed, value, what);
    const schema = byType.get(type);
    return schema && check(schema, value, `${what} "${type}"`);
  };
}
