// Restores the payloads that our-ray turns into escaped text, which would replace the dump that they follow.
import { type JsonObject, parseObject } from '../parse/json.ts';
import { isEscapedText, preformattedText } from './markup.ts';
import { objectOf, textOf } from './values.ts';

/** By the label that our-ray gives. Undefined for text that it would not have written. */
const ORIGINALS = new Map<string, (text: string) => JsonObject | undefined>([
  ['JSON', (value) => ({ type: 'json_string', content: { value } })],
  ['Notify', (value) => ({ type: 'notify', content: { value } })],
  ['New screen', (name) => ({ type: 'new_screen', content: { name } })],
  ['Screen color', (color) => ({ type: 'screen_color', content: { color } })],
  // The program asks its own Ray port about the lock, so there is nothing to release here.
  ['Create lock', () => ({ type: 'notify', content: { value: 'Paused' } })],
  ['Expand', expansion],
]);

/** Any other payload comes back as it is. */
export function restored(payload: JsonObject): JsonObject {
  const { content, label } = objectOf(payload.content);
  const restore = payload.type === 'custom' ? ORIGINALS.get(textOf(label)) : undefined;
  if (!restore || typeof content !== 'string' || !isEscapedText(content)) return payload;
  return { ...payload, ...restore(preformattedText(content)) };
}

/** A line of JSON for the keys, and one for the level, which is left out when it is 0. */
function expansion(text: string): JsonObject | undefined {
  const [keys, level = '0'] = text.split('\n');
  const content = parseObject(`{"keys":${keys},"level":${level}}`);
  return content && { type: 'expand', content };
}
