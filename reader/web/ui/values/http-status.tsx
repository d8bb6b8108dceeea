// Colours an HTTP status by its class.
import type { Renderer } from './renderer.ts';

const COLORS = ['gray', 'green', 'blue', 'orange', 'red'];

export const httpStatus: Renderer = {
  applies: ({ name, text }) => /status(_?code)?$/i.test(name) && /^[1-5]\d\d$/.test(text),
  View: ({ text, children }) => (
    <span class="tinted" data-color={COLORS[Number(text[0]) - 1]}>
      {children}
    </span>
  ),
};
