// The settings menu.

import type { Signal } from '@preact/signals';
import type { VNode } from 'preact';
import {
  ENTRY_LIMITS,
  handOn,
  maxEntries,
  statedOrder,
  THEMES,
  theme,
  utc,
} from '../../state/preferences.ts';
import { showingShortcuts } from '../../state/shortcuts.ts';
import { entries } from '../../text/format.ts';
import { NameChoice } from '../../together/people.tsx';
import { whenTogether } from '../../together/when-together.ts';

const OwnName = whenTogether(NameChoice, true);

export function SettingsChoices({ close }: { close(): void }): VNode {
  return (
    <>
      <OwnName />
      <Choice
        label="Theme"
        setting={theme}
        options={THEMES}
        name={(one) => one.charAt(0).toUpperCase() + one.slice(1)}
      />
      <Choice label="Time zone" setting={utc} options={[false, true]} name={(on) => (on ? 'UTC' : 'Local')} />
      <Choice
        label="Order by"
        setting={statedOrder}
        options={[false, true]}
        name={(on) => (on ? 'Stated time' : 'Time received')}
      />
      <Choice label="Keep at most" setting={maxEntries} options={ENTRY_LIMITS} name={entries} />
      <Choice
        label="Hand runs on to other readers"
        setting={handOn}
        options={[true, false]}
        name={(on) => (on ? 'On' : 'Off')}
      />
      <button
        type="button"
        class="quiet"
        onClick={() => {
          close();
          showingShortcuts.value = true;
        }}
      >
        Keyboard shortcuts <span class="spacer" /> <kbd>?</kbd>
      </button>
    </>
  );
}

interface ChoiceProps<Value> {
  label: string;
  setting: Signal<Value>;
  options: readonly Value[];
  name(value: Value): string;
}

function Choice<Value>({ label, setting, options, name }: ChoiceProps<Value>): VNode {
  return (
    <label class="choice">
      {label}
      <select
        onChange={(event) => {
          setting.value = options[event.currentTarget.selectedIndex] as Value;
        }}
      >
        {options.map((one) => (
          <option key={one} selected={one === setting.value}>
            {name(one)}
          </option>
        ))}
      </select>
    </label>
  );
}
