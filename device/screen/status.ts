// The last line of the screen: the state of things, or the filter being typed.
import { plural } from '../../reader/format/terminal-text.ts';
import type { Connection } from '../connection.ts';
import type { Prompt } from '../prompt.ts';
import type { View } from '../view.ts';
import {
  ACCENT,
  BOLD,
  blank,
  clip,
  DIM,
  type Line,
  REVERSE,
  type Span,
  span,
  split,
  WARNING,
  widthOf,
} from './text.ts';

export interface Status {
  view: View;
  connection: Connection;
  /** Records that wait, not yet parsed, for the end of a pause. */
  waiting: number;
  missed: number;
  /** For the right end, where it fits. */
  hint: string;
}

const [RED, GREEN] = ['31', '32'];
const SIGNAL_WORDS = {
  connecting: span('connecting', WARNING),
  online: span('connected', GREEN),
  offline: span('disconnected', RED),
  refused: span('refused', RED),
};

export function statusLine({ view, connection, waiting, missed, hint }: Status, width: number): Line {
  const { orange, red, text, isActive } = view.history.selection;
  // Which of the waiting records pass a filter is not known yet.
  const fresh = view.unseen + (isActive ? 0 : waiting);
  // In order of importance, since a narrow screen loses the end.
  const parts = [
    view.paused ? badge('PAUSED', WARNING) : badge('PLAYING', GREEN),
    SIGNAL_WORDS[connection.signal.state],
    fresh > 0 && span(plural(fresh, 'new', 'new'), BOLD),
    orange && badge('orange', WARNING),
    red && badge('red', RED),
    text !== '' && span(`/${text}`, ACCENT),
    missed > 0 && span(plural(missed, 'missed', 'missed'), WARNING),
    isActive && waiting > 0 && span(plural(waiting, 'waiting', 'waiting'), BOLD),
    span(`· ${connection.summary}`, DIM),
  ];
  const left = parts.flatMap((part) => (part ? [span(' '), part] : [])).slice(1);
  const gap = width - widthOf([...left, span(hint)]);
  return gap >= 2 ? [...left, blank(gap), span(hint, DIM)] : clip(left, width);
}

export function promptLine({ before, after }: Prompt, width: number): Line {
  const typed = [span(before.join(''))];
  // Leaves a third of the line for what follows the caret.
  const [, visible] = split(typed, Math.max(0, widthOf(typed) - Math.floor((width * 2) / 3)));
  const [caret = ' ', ...rest] = after;
  return clip([span('/', ACCENT), ...visible, span(caret, REVERSE), span(rest.join(''))], width);
}

function badge(text: string, colour: string): Span {
  return span(` ${text} `, `${REVERSE};${colour}`);
}
