// Apart from the schemas, so that the page's worker need not load their library.
import { ProtocolError } from './errors.ts';

export function parseJson(json: string, what: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    throw new ProtocolError(`malformed ${what}: not JSON`);
  }
}
