// Tests messages against a pattern quickly, by asking its slow regex once for each form of message.
import { formOf, REST, tokensOf, WILDCARD } from './words.ts';

const MAX_FORMS = 50_000;

export function fitting(pattern: string, exact: (message: string) => boolean): (message: string) => boolean {
  const pieces = pattern.split(WILDCARD).flatMap((piece) => piece.split(REST));
  const words = (pattern.includes(`${REST} at `) ? pieces.slice(0, 1) : pieces).join(' ').split(/\s+/);
  const longest = words.reduce((a, b) => (b.length > a.length ? b : a));
  const outcomes = new Map<number, boolean>();
  const goesByForm = ignoresValues(pattern);
  return (message) => {
    if (!message.includes(longest)) return false;
    if (!goesByForm || message.includes('\n')) return exact(message);
    const form = formOf(message);
    let outcome = outcomes.get(form);
    if (outcome === undefined) {
      outcome = exact(message);
      if (outcomes.size < MAX_FORMS) outcomes.set(form, outcome);
    }
    return outcome;
  };
}

/** One that a user wrote may spell a value out, or have a wildcard inside a word. */
function ignoresValues(pattern: string): boolean {
  return tokensOf(pattern.replaceAll(WILDCARD, '0')).join('') === pattern;
}
