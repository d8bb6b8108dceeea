// Makes a web address a link. No other scheme becomes one.
import type { Renderer } from './renderer.ts';

export const link: Renderer = {
  applies: ({ text }) => /^https?:\/\/[^\s…]+$/.test(text),
  View: ({ text, children }) => (
    <a href={text} target="_blank" rel="noopener noreferrer" tabIndex={-1}>
      {children}
    </a>
  ),
};
