// Draws a field's value. To add a renderer, write one file like those here and add it to the table.
import type { ComponentChildren, VNode } from 'preact';
import { Highlighted } from '../message.tsx';
import { httpStatus } from './http-status.tsx';
import { link } from './link.tsx';
import { trace } from './trace.tsx';

export interface ValueProps {
  /** As in a filter. */
  name: string;
  text: string;
}

export interface Renderer {
  applies(value: ValueProps): boolean;
  /** `children` is the text, with the search's matches marked. */
  View(props: ValueProps & { children: ComponentChildren }): VNode;
}

/** The first that applies draws the value. */
const RENDERERS: Renderer[] = [httpStatus, trace, link];

export function Value({ found = [], ...value }: ValueProps & { found?: string[] }): VNode {
  const View = value.text && RENDERERS.find((renderer) => renderer.applies(value))?.View;
  const text = <Highlighted text={value.text} found={found} />;
  return View ? <View {...value}>{text}</View> : text;
}
