// Finds the branches of indented text. VarDumper, node-ray, util.inspect, JSON and XML all nest that way.
import type { Expansion } from '../../decode/dumps/dump.ts';

const CLOSER = /^\s*(?:[\]})]|<\/|""")/;
const KEY = /^\s*[+#-]?["']?(.{1,200}?)["']?(?: =>|:) /;
const MAX_PATH_DEPTH = 16;

export interface Branch {
  /** 0 at the top. */
  depth: number;
  /** The dotted keys that lead to it. */
  path: string;
  /** Its last line. */
  end: number;
  /** Whether that line only closes it. */
  closed: boolean;
}

export interface Outline {
  lines: string[];
  /** By the line that opens each. */
  branches: Map<number, Branch>;
}

export function outline(text: string): Outline {
  const lines = text.split('\n');
  const branches = new Map<number, Branch>();
  const open: { line: number; indent: number; path: string; children: number }[] = [];
  const close = (before: number, indent: number): void => {
    for (let top = open.at(-1); top && top.indent >= indent; top = open.at(-1)) {
      open.pop();
      if (top.children === 0) continue;
      const closed = top.indent === indent && CLOSER.test(lines[before] ?? '');
      branches.set(top.line, {
        depth: open.length,
        path: top.path,
        end: closed ? before : before - 1,
        closed,
      });
    }
  };
  for (const [line, content] of lines.entries()) {
    const indent = content.search(/\S/);
    if (indent < 0) continue;
    close(line, indent);
    if (CLOSER.test(content)) continue;
    const parent = open.at(-1);
    const named = parent && open.length < MAX_PATH_DEPTH;
    const key = named ? (KEY.exec(content.slice(indent))?.[1] ?? String(parent.children)) : '';
    if (parent) parent.children++;
    open.push({ line, indent, path: parent?.path && named ? `${parent.path}.${key}` : key, children: 0 });
  }
  close(lines.length, -1);
  return { lines, branches };
}

export function startsOpen({ depth, path }: Branch, { level, keys }: Expansion): boolean {
  return depth < level || keys.some((key) => `${key}.`.startsWith(`${path}.`));
}

/** The lines that are not inside a folded branch. */
export function visibleLines({ lines, branches }: Outline, isOpen: (line: number) => boolean): number[] {
  const visible: number[] = [];
  for (let line = 0; line < lines.length; line++) {
    visible.push(line);
    const branch = branches.get(line);
    if (branch && !isOpen(line)) line = branch.end;
  }
  return visible;
}
