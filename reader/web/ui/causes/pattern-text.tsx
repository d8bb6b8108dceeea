// A pattern, with the places of its values marked.
import type { VNode } from 'preact';
import { shortened } from '../../text/format.ts';

const MAX_LENGTH = 400;

export function PatternText({ pattern }: { pattern: string }): VNode {
  const parts = shortened(pattern, MAX_LENGTH).split(/(<\*>)/);
  return (
    <>{pattern ? parts.map((part, index) => (index % 2 ? <var key={index}>{part}</var> : part)) : '""'}</>
  );
}
