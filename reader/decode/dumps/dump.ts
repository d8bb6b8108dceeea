// The rich content of a Ray or console dump, as plain data. Only an `html` part holds markup, and it is not yet safe.
import type { PauseOutcome } from '../../../protocol/stream/ray.ts';

export interface Dump {
  kind: 'ray' | 'console';
  parts: Part[];
  /** Set by `hide()`. */
  collapsed?: boolean;
  expand?: Expansion;
}

/** Which branches of a tree start open. */
export interface Expansion {
  level: number;
  /** Dotted paths. */
  keys: string[];
}

export interface StackFrame {
  file: string;
  line: number;
  /** The function, with its class. May be empty. */
  name: string;
  vendor: boolean;
  snippet: { line: number; text: string }[];
}

export type Part =
  | { type: 'text'; text: string }
  /** Indented text, which a view can colour and fold. */
  | { type: 'tree'; text: string; syntax: 'value' | 'xml' | 'sql' }
  | { type: 'html'; html: string }
  | { type: 'image'; url: string }
  | { type: 'link'; url: string; text: string }
  | { type: 'table'; rows: [string, Part][] }
  /** Says what the parts after it are about: an event, a model, an exception. */
  | { type: 'heading'; topic: string; text: string }
  | { type: 'frames'; frames: StackFrame[] }
  /** A timer, a counter or a date. */
  | { type: 'figure'; text: string; notes: string[] }
  | { type: 'notification'; text: string }
  | { type: 'rule'; title: string }
  | { type: 'pause'; lock: string; outcome?: PauseOutcome };

export type PartOf<Type extends Part['type']> = Extract<Part, { type: Type }>;
