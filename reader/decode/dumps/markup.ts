// Takes the text out of the HTML that Ray clients send. Needs no DOM, and runs in linear time.
import { decodeHTMLStrict } from 'entities/decode';

const TAG = /<[/!?]?[a-z][^<>]*>/gi;
// Each alternative also matches up to the end of the text, so an element that never closes is scanned once.
const UNSEEN = /<(script|style|title)\b[\s\S]*?(?:<\/\1\s*>|$)|<!--[\s\S]*?(?:-->|$)/gi;
const LINE_BREAK = /<br ?\/?>(?:\r?\n)?/gi;
const BLOCK_EDGE = /<\/?(?:br|p|div|h[1-6]|li|tr|table|pre|hr|blockquote|section|ul|ol)\b[^<>]*>/gi;
const CELL_END = /<\/t[dh]>/gi;

const NODE_RAY_STYLE = 'style="font-size: 0.8rem!important;"';
const NODE_RAY_TAG = new RegExp(`<(?:code|span) ${NODE_RAY_STYLE} class="[^"<>]*">|</(?:code|span)>`, 'g');
// node-ray writes a stray 1 after each level of indentation.
const NODE_RAY_LEVEL = '&nbsp;&nbsp;&nbsp;&nbsp;1';
const NODE_RAY_INDENT = new RegExp(`<br>((?:${NODE_RAY_LEVEL}){0,100})`, 'g');

/** For markup whose white space counts, such as a VarDumper dump or escaped text. */
export function preformattedText(html: string): string {
  return decoded(html.replace(UNSEEN, '').replace(LINE_BREAK, '\n').replace(TAG, ''));
}

/** For a document or a fragment: a line for each block. */
export function flowingText(html: string): string {
  const spaced = html.replace(UNSEEN, '').replace(/\s+/g, ' ').replace(CELL_END, ' ');
  const lines = decoded(spaced.replace(BLOCK_EDGE, '\n').replace(TAG, '')).split('\n');
  return lines
    .map((line) => line.trim())
    .filter(Boolean)
    .join('\n');
}

/** Whether it has no tags but line breaks. */
export function isEscapedText(html: string): boolean {
  return html.replace(LINE_BREAK, '').search(TAG) < 0;
}

export function isNodeRayValue(html: string): boolean {
  return html.startsWith(`<code ${NODE_RAY_STYLE}`);
}

/** node-ray does not escape the strings in a value, so only its own markup may be taken out. */
export function nodeRayText(html: string): string {
  return html
    .replaceAll('p-0">&nbsp;', 'p-0">')
    .replace(
      NODE_RAY_INDENT,
      (_, levels: string) => `\n${'  '.repeat(levels.length / NODE_RAY_LEVEL.length)}`,
    )
    .replace(NODE_RAY_TAG, '')
    .replaceAll('&nbsp;', ' ');
}

export function decoded(html: string): string {
  return decodeHTMLStrict(html).replaceAll('\u00a0', ' ');
}
