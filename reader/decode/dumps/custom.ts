// Ray's `custom` payload, which carries HTML, text, images, files and more. Its label is only a hint.
import type { JsonObject } from '../parse/json.ts';
import type { Part } from './dump.ts';
import { decoded, isEscapedText, preformattedText } from './markup.ts';
import { dumpedTree, jsonTree, text, textOf, tree } from './values.ts';
import type { View } from './view.ts';

/** our-ray strips a dump's tags, which leaves only the start of VarDumper's script. */
export const DESTROYED_DUMP = 'Sfdump = window.Sfdump';
export const LOST = '[lost: our-ray does not send arrays or objects here]';

const IMAGE = /^<img src="([^"]*)"[^<>]*>$/;
const LINK = /^<a href=(?:"(https?:[^"]*)"|'(https?:[^']*)')>([^<]*)<\/a>$/;
const NODE_RAY_ERROR = /^<span class="text-red-400 bold">([^<]*)<\/span>: <br><span [^<>]*>(.*)<\/span>$/s;
/** These name the kind of content, not the user's dump. */
const KIND_LABELS = new Set(
  'Boolean,Null,HTML,Text,XML,Markup,Markdown,Image,JSON,Table,Count,Error,Exception'.split(','),
);

const BY_LABEL = new Map<string, (html: string) => View | undefined>([
  ['XML', markupView],
  ['Markup', markupView],
  ['Count', (html) => ({ parts: [{ type: 'figure', text: preformattedText(html), notes: [] }] })],
  ['Rate limit', (html) => ({ parts: [htmlPart(html)], level: 'warn' })],
  ['Error', errorView],
  // What our-ray makes of these types.
  ['Exception', errorView],
  ['Query', (html) => ({ parts: [tree(preformattedText(html), 'sql')] })],
]);

export function customView({ content, label: hint }: JsonObject): View {
  const name = textOf(hint);
  const label = ownLabel(name);
  if (typeof content !== 'string' || name === 'JSON') return { parts: [jsonTree(content)], label };
  const dumped = dumpedTree(content);
  if (dumped) return { parts: [dumped], label };
  const destroyedAt = content.includes('<script') ? -1 : content.indexOf(DESTROYED_DUMP);
  const html = destroyedAt < 0 ? content : `${content.slice(0, destroyedAt).trimEnd()} ${LOST}`.trimStart();
  return { label, ...(BY_LABEL.get(name)?.(html) ?? { parts: [htmlPart(html)] }) };
}

export function ownLabel(label: string): string | undefined {
  return label && !KIND_LABELS.has(label) ? label : undefined;
}

function htmlPart(html: string): Part {
  const image = IMAGE.exec(html)?.[1];
  if (image) return { type: 'image', url: decoded(image) };
  const [, double, single, title = ''] = LINK.exec(html) ?? [];
  const url = double ?? single;
  if (url) return { type: 'link', url: decoded(url), text: decoded(title || url) };
  return isEscapedText(html) ? text(preformattedText(html).replace(/\n$/, '')) : { type: 'html', html };
}

function markupView(html: string): View {
  return { parts: [tree(preformattedText(html), 'xml')] };
}

function errorView(html: string): View {
  const [, topic, message = ''] = NODE_RAY_ERROR.exec(html) ?? [];
  return { parts: [topic ? { type: 'heading', topic, text: message } : htmlPart(html)], level: 'error' };
}
