// Tells which words are values after all, such as names, from how they vary among templates that are otherwise alike.
import { isWord, WILDCARD } from '../../filter/words.ts';

/** Words that tell what happened, so that a few of them in one place are as many kinds of message. */
const STATE =
  /^(?:[A-Z_]+|.*[a-z]{2}(?:ed|ing)|true|false|on|off|up|down|ok|error|success|failure|start|stop|end|done|hit|miss)\.*$/;
/** Hosts, files, addresses and the like. */
const COMPOUND = /^[a-z]+(?:[.@/\\-]+[a-z_]+)+\.?$/;
const INTRODUCES_NAME = /^(?:user|["'])$/i;
/** So many different words make a value, whatever they are. */
const MANY = 10;

/** `alike` have their marks in the same places. Gives templates that take in several of them. */
export function generalise(alike: string[][]): string[][] {
  const places = [...(alike[0] ?? []).keys()].filter((at) =>
    alike.some((tokens) => tokens[at] !== alike[0]?.[at]),
  );
  for (const at of places) {
    const found = groupsOf(alike, (tokens) => blanked(tokens, [at])).filter(({ template, members }) =>
      isValue(template, at, wordsAt(members, at)),
    );
    if (found.length > 0) return found.map(({ template }) => template);
  }
  return alike.length < MANY ? [] : withoutRareWords(alike, places);
}

function isValue(template: string[], at: number, words: string[]): boolean {
  const fixed = template.filter(isWord).length;
  if (fixed === 0 || words.length < 2) return false;
  if (words.length >= MANY) return true;
  const names = words.filter((word) => !STATE.test(word));
  if (names.filter((name) => COMPOUND.test(name)).length >= 2) return true;
  // What comes first is mostly the name of the event or of the code that logs it, unless it reads like `ada signed in`.
  if (!template.slice(0, at).some(isWord))
    return (
      fixed >= 2 &&
      template[at + 1] === ' ' &&
      names.filter((name) => name[0] !== name[0]?.toUpperCase()).length >= 4
    );
  const before = template[at - 1] === ' ' ? template[at - 2] : template[at - 1];
  if (fixed >= 2 && INTRODUCES_NAME.test(before ?? '')) return names.length >= 2;
  // A setting, or the word that ends a message, tends to be one of a few outcomes.
  return names.length >= (before === '=' || at === template.length - 1 || fixed < 2 ? 4 : 3);
}

/** For values in several places, of which no two messages need share any. */
function withoutRareWords(alike: string[][], places: number[]): string[][] {
  const counts = new Map<string, number>();
  for (const tokens of alike)
    for (const at of places) counts.set(`${at} ${tokens[at]}`, (counts.get(`${at} ${tokens[at]}`) ?? 0) + 1);
  const rarePlaces = (tokens: string[]): number[] => {
    const countAt = (at: number): number => counts.get(`${at} ${tokens[at]}`) ?? alike.length;
    const ofWords = tokens.flatMap((token, at) => (isWord(token) ? [countAt(at)] : [])).sort((a, b) => b - a);
    const usual = ofWords[Math.max(1, (ofWords.length - 1) >> 1)] ?? 0;
    return places.filter((at) => countAt(at) * 3 <= usual);
  };
  return groupsOf(alike, (tokens) => blanked(tokens, rarePlaces(tokens)))
    .filter(({ template, members }) => {
      const varieties = template.map((_, at) => wordsAt(members, at).length).filter((count) => count > 0);
      return members.length >= MANY && varieties.every((count) => count === 1 || count >= MANY / 2);
    })
    .map(({ template }) => template);
}

function blanked(tokens: string[], places: number[]): string[] {
  return tokens.map((token, at) => (places.includes(at) ? WILDCARD : token));
}

function wordsAt(members: string[][], at: number): string[] {
  return [...new Set(members.map((tokens) => tokens[at] as string))].filter(isWord);
}

interface Group {
  template: string[];
  members: string[][];
}

function groupsOf(all: string[][], templateOf: (tokens: string[]) => string[]): Group[] {
  const groups = new Map<string, Group>();
  for (const tokens of all) {
    const template = templateOf(tokens);
    const text = template.join('');
    const group = groups.get(text) ?? { template, members: [] };
    groups.set(text, group);
    group.members.push(tokens);
  }
  return [...groups.values()].filter(({ members }) => members.length > 1);
}
