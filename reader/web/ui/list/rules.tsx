// Edits the pattern rules, which give the entries that match a filter a badge or a colour.
import type { VNode } from 'preact';
import type { Rule } from '../../engine/messages.ts';
import { COLORS, rules } from '../../state/preferences.ts';
import { useSession } from '../../state/session.ts';
import { Check, Dialog, IconButton } from '../controls.tsx';
import { Icon } from '../icons.tsx';

export function RulesDialog({ onClose }: { onClose(): void }): VNode {
  const { applied } = useSession();
  function add(): void {
    const color = COLORS[rules.value.length % COLORS.length] ?? 'red';
    rules.value = [...rules.value, { filter: applied.value, badge: '', color, stop: false }];
  }
  return (
    <Dialog title="Pattern rules" onClose={onClose}>
      <p class="muted">
        An entry that matches a filter gets the badge. With no badge, the whole row gets the colour. Rules
        apply from the top.
      </p>
      <ol class="rules">
        {rules.value.map((rule, index) => (
          <RuleEditor key={index} rule={rule} index={index} />
        ))}
      </ol>
      <button type="button" onClick={add}>
        <Icon name="plus" /> Add a rule
      </button>
    </Dialog>
  );
}

function RuleEditor({ rule, index }: { rule: Rule; index: number }): VNode {
  const error = useSession().ruleErrors.value[index];
  function edit(change: Partial<Rule>): void {
    rules.value = rules.value.with(index, { ...rule, ...change });
  }
  function moveTo(place?: number): void {
    const rest = rules.value.toSpliced(index, 1);
    rules.value = place === undefined ? rest : rest.toSpliced(place, 0, rule);
  }
  return (
    <li data-color={rule.color}>
      <input
        aria-label="Filter"
        aria-invalid={!!error}
        placeholder="ms>500"
        spellcheck={false}
        value={rule.filter}
        onInput={(event) => edit({ filter: event.currentTarget.value })}
      />
      <input
        aria-label="Badge"
        placeholder="badge"
        maxLength={24}
        value={rule.badge}
        onInput={(event) => edit({ badge: event.currentTarget.value })}
      />
      <select
        aria-label="Colour"
        value={rule.color}
        onChange={(event) => edit({ color: event.currentTarget.value })}
      >
        {COLORS.map((color) => (
          <option key={color}>{color}</option>
        ))}
      </select>
      <Check checked={rule.stop} onChange={(stop) => edit({ stop })}>
        Stop here
      </Check>
      <IconButton icon="up" label="Move up" onClick={() => moveTo(Math.max(0, index - 1))} />
      <IconButton icon="trash" label="Delete rule" onClick={() => moveTo()} />
      {error && <p role="alert">{error}</p>}
    </li>
  );
}
