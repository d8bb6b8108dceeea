// What a program or a page may say about its connection.
import { redactor } from '../redact/redact.ts';

export interface ConnectionOptions {
  /** The name that readers see. By default the program's file, or the page's host. */
  name?: string;
  /** Added to every entry. */
  fields?: Record<string, string | number | boolean>;
  /** True masks well-known credentials. A list of regular expressions masks those too. */
  redact?: boolean | string[];
  /** False never carries a link over the signal server, even sealed. */
  relay?: boolean;
}

export function fieldsOf({ fields = {} }: ConnectionOptions): Record<string, string> {
  return Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, String(value)]));
}

export function redactorOf({ redact }: ConnectionOptions): ((text: string) => string) | undefined {
  return redact ? redactor(redact === true ? [] : redact) : undefined;
}

export interface NodeConnectionOptions extends ConnectionOptions {
  /** How long `flush`, `close` and the program's exit wait for a first reader, in seconds. By default 0. */
  wait?: number;
  /** Does not say, at the end, how many entries reached no reader. */
  quiet?: boolean;
}
