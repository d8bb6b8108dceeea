// What a renderer of field values is.
import type { ComponentChildren, VNode } from 'preact';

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
