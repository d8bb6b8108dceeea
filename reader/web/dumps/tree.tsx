// A dumped value, JSON, XML or SQL: coloured, with branches that fold.
import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { PartOf } from '../../decode/dumps/dump.ts';
import { Highlighted } from '../ui/highlighted.tsx';
import { useDump } from './context.ts';
import { useLimit } from './limit.tsx';
import { type Branch, outline, startsOpen, visibleLines } from './outline.ts';
import { tokens } from './tokens.ts';

const LINES_IN_ROW = 20;
const CHARACTERS_IN_ROW = 1000;
/** A longer line is not coloured. */
const MAX_COLOURED_LENGTH = 2000;
const MAX_INDENT = 64;
const OPEN_LEVELS = { row: 1, detail: 3 };

type Syntax = PartOf<'tree'>['syntax'];

export function Tree({ text, syntax }: PartOf<'tree'>): VNode {
  return text.includes('\n') ? (
    <Branches text={text} syntax={syntax} />
  ) : (
    <Code line={text} syntax={syntax} />
  );
}

function Branches({ text, syntax }: { text: string; syntax: Syntax }): VNode {
  const { entry, where, found } = useDump();
  const shape = useMemo(() => outline(text), [text]);
  const { lines, branches } = shape;
  const [chosen, setChosen] = useState<ReadonlyMap<number, boolean>>(new Map());
  const { level = 0, keys = [] } = entry.dump?.expand ?? {};
  const expansion = { level: syntax === 'sql' ? MAX_INDENT : Math.max(level, OPEN_LEVELS[where]), keys };
  const holdsMatch = (line: number, { end }: Branch): boolean =>
    found.length > 0 &&
    lines.slice(line + 1, end + 1).some((inner) => found.some((piece) => inner.includes(piece)));
  const isOpen = (line: number): boolean => {
    const branch = branches.get(line) as Branch;
    return chosen.get(line) ?? (startsOpen(branch, expansion) || holdsMatch(line, branch));
  };
  const visible = useMemo(
    () => visibleLines(shape, isOpen),
    [shape, chosen, JSON.stringify([expansion, found])],
  );
  const [limit, more] = useLimit(visible.length, LINES_IN_ROW, 'line');

  function toggle(line: number, { end }: Branch, withInner: boolean): void {
    const [open, next] = [!isOpen(line), new Map(chosen)];
    for (let inner = line; inner <= (withInner ? end : line); inner++)
      if (branches.has(inner)) next.set(inner, open);
    setChosen(next);
  }

  return (
    <span class="dump-tree">
      {visible.slice(0, limit).map((line) => {
        const content = lines[line] as string;
        const branch = branches.get(line);
        const folded = branch && !isOpen(line);
        return (
          <div
            key={line}
            style={{ marginLeft: `${Math.min(MAX_INDENT, Math.max(0, content.search(/\S/)))}ch` }}
          >
            {branch && (
              <button
                type="button"
                class="fold"
                aria-expanded={!folded}
                aria-label={folded ? 'Expand' : 'Collapse'}
                title="With Alt, all that is inside too"
                onClick={({ altKey }) => toggle(line, branch, altKey)}
              />
            )}
            <Code line={content.trimStart() || ' '} syntax={syntax} />
            {folded && <span class="muted"> … </span>}
            {folded && branch.closed && (
              <Code line={(lines[branch.end] as string).trimStart()} syntax={syntax} />
            )}
          </div>
        );
      })}
      {more}
    </span>
  );
}

function Code({ line, syntax }: { line: string; syntax: Syntax }): VNode {
  const { found } = useDump();
  const [limit, more] = useLimit(line.length, CHARACTERS_IN_ROW, 'character');
  const shown = line.slice(0, limit);
  const pieces = useMemo(
    () => (shown.length > MAX_COLOURED_LENGTH ? [{ text: shown }] : tokens(shown, syntax)),
    [shown, syntax],
  );
  return (
    <>
      {pieces.map(({ text, kind }, index) => (
        <span key={index} data-token={kind}>
          <Highlighted text={text} found={found} />
        </span>
      ))}
      {more}
    </>
  );
}
