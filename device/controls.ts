// What each key and button does to the view.
import type { Button } from './hardware/board.ts';
import type { View } from './view.ts';

type Action = (view: View) => void;

export const BUTTON_ACTIONS: Record<Button, Action> = {
  play: (view) => view.togglePause(),
  clear: (view) => view.clear(),
  orange: (view) => view.history.toggle('orange'),
  red: (view) => view.history.toggle('red'),
  push: (view) => view.toggleDetail(),
};

const BINDINGS: [keys: string[], Action][] = [
  [['space'], BUTTON_ACTIONS.play],
  [['c'], BUTTON_ACTIONS.clear],
  [['o'], BUTTON_ACTIONS.orange],
  [['r'], BUTTON_ACTIONS.red],
  [['enter'], BUTTON_ACTIONS.push],
  [['up', 'k'], (view) => view.scroll(-1)],
  [['down', 'j'], (view) => view.scroll(1)],
  [['pageup'], (view) => view.scrollScreens(-1)],
  [['pagedown'], (view) => view.scrollScreens(1)],
  [['home', 'g'], (view) => view.scroll(-Number.MAX_SAFE_INTEGER)],
  [['end', 'G'], (view) => view.toEnd()],
  [['left'], (view) => view.step(-1)],
  [['right'], (view) => view.step(1)],
  [['/'], (view) => view.openPrompt()],
  [['?'], (view) => view.toggleHelp()],
];

export const KEY_ACTIONS = new Map(
  BINDINGS.flatMap(([keys, action]) => keys.map((key) => [key, action] as const)),
);
