// Text with what the filter found in it marked.
import type { VNode } from 'preact';
import { quoteRegex } from '../../filter/filter.ts';

const MAX_MARK_LENGTH = 500;
const MAX_MARKS = 100;

export function Highlighted({ text, found }: { text: string; found: string[] }): VNode {
  const present = found
    .map((piece) => piece.slice(0, MAX_MARK_LENGTH))
    .filter((piece) => text.includes(piece));
  if (present.length === 0) return <>{text}</>;
  const pieces = text.split(
    new RegExp(
      `(${present
        .sort((a, b) => b.length - a.length)
        .map(quoteRegex)
        .join('|')})`,
    ),
  );
  const marked = pieces
    .splice(0, MAX_MARKS * 2)
    .map((piece, index) => (index % 2 ? <mark key={index}>{piece}</mark> : piece));
  return (
    <>
      {marked}
      {pieces.join('')}
    </>
  );
}
