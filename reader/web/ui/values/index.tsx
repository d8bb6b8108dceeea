// Draws a field's value. To add a renderer, write one file like those here and add it to the table.

import type { VNode } from 'preact';
import { Highlighted } from '../highlighted.tsx';
import { httpStatus } from './http-status.tsx';
import { link } from './link.tsx';
import type { Renderer, ValueProps } from './renderer.ts';
import { trace } from './trace.tsx';

/** The first that applies draws the value. */
const RENDERERS: Renderer[] = [httpStatus, trace, link];

export function Value({ found = [], ...value }: ValueProps & { found?: string[] }): VNode {
  const View = value.text && RENDERERS.find((renderer) => renderer.applies(value))?.View;
  const text = <Highlighted text={value.text} found={found} />;
  return View ? <View {...value}>{text}</View> : text;
}
