// A collapsible tree of values, each of which can become a filter, a column, a grouping or a chart.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { numberOf, valueText } from '../../../filter/value.ts';
import { useSession } from '../../state/session.ts';
import { copy } from '../../text/clipboard.ts';
import { plural, shortened } from '../../text/format.ts';
import { IconButton } from '../controls.tsx';
import { Value } from '../values/index.tsx';
import type { TreeNode } from './nodes.ts';

interface Props {
  nodes: TreeNode[];
  found: string[];
  depth?: number;
}

const PAGE_NODES = 100;
const OPEN_DEPTH = 2;
const MAX_VALUE_LENGTH = 10_000;

export function Tree({ nodes, found, depth = 0 }: Props): VNode {
  const [limit, setLimit] = useState(PAGE_NODES);
  return (
    <ul class="tree">
      {nodes.slice(0, limit).map((node, index) => (
        <Branch key={index} node={node} found={found} depth={depth} />
      ))}
      {nodes.length > limit && (
        <li>
          <button type="button" class="linked" onClick={() => setLimit(limit * 3)}>
            {plural(nodes.length - limit, 'more value')}
          </button>
        </li>
      )}
    </ul>
  );
}

function Branch({ node, found, depth }: { node: TreeNode; found: string[]; depth: number }): VNode {
  const { label, leaf, children, size } = node;
  const [open, setOpen] = useState(depth < OPEN_DEPTH && (depth === 0 || !leaf));
  return (
    <li>
      <div class="node" data-field={leaf?.name}>
        {children ? (
          <button type="button" class="key fold" aria-expanded={open} onClick={() => setOpen(!open)}>
            {label}
          </button>
        ) : (
          <span class="key">{label}</span>
        )}
        {size && <span class="muted">{size}</span>}
        {leaf && !children && (
          <span class="value" data-type={typeof leaf.value}>
            <Value name={leaf.name} text={shortened(valueText(leaf.value), MAX_VALUE_LENGTH)} found={found} />
          </span>
        )}
        {leaf && <Actions {...leaf} />}
      </div>
      {open && children && <Tree nodes={children()} found={found} depth={depth + 1} />}
    </li>
  );
}

function Actions({ name, value, term }: NonNullable<TreeNode['leaf']>): VNode {
  const session = useSession();
  const text = valueText(value);
  return (
    <span class="hover-actions">
      <IconButton icon="plus" label={`Filter by this ${name}`} onClick={() => session.narrow(term)} />
      <IconButton icon="minus" label={`Exclude this ${name}`} onClick={() => session.narrow(`-${term}`)} />
      {name !== 'level' && (
        <IconButton
          icon="columns"
          label={`Show ${name} as a column`}
          onClick={() => session.setColumn(name, true)}
        />
      )}
      <IconButton icon="group" label={`Group by ${name}`} onClick={() => session.group(name)} />
      {numberOf(text) !== undefined && (
        <IconButton icon="chart" label={`Chart ${name}`} onClick={() => session.chart(name)} />
      )}
      <IconButton icon="copy" label={`Copy ${name}`} onClick={() => copy(text, 'Value')} />
    </span>
  );
}
