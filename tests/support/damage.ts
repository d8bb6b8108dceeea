// Input that is nearly right, which reaches deeper into a decoder than noise does.
import fc from 'fast-check';

const AWKWARD = [
  null,
  -1,
  0,
  0.5,
  2 ** 53,
  1e308,
  '',
  '__proto__',
  '0'.repeat(64),
  'x'.repeat(5000),
  [],
  {},
  [[]],
  undefined,
];

export function damagedBytes(sound: Uint8Array) {
  const edit = fc.tuple(fc.nat(sound.length), fc.nat(4), fc.uint8Array({ maxLength: 4 }));
  return fc.array(edit, { maxLength: 3 }).map((edits) => {
    const bytes = [...sound];
    for (const [at, removed, added] of edits) bytes.splice(at, removed, ...added);
    return Uint8Array.from(bytes);
  });
}

/** The JSON of one of the samples, with one value replaced or a few characters changed. */
export function damagedJson(...samples: object[]) {
  const value = fc.oneof(fc.constantFrom(...AWKWARD), fc.jsonValue({ maxDepth: 2 }));
  return fc.oneof(
    ...samples.flatMap((sample) => {
      let places = 0;
      const sound = JSON.stringify(sample, (_, one) => ++places && one);
      const replaced = fc.tuple(fc.nat(places - 1), value).map(([place, other]) => {
        let seen = 0;
        return JSON.stringify(sample, (_, one) => (seen++ === place ? other : one)) ?? '';
      });
      return [replaced, damagedBytes(Buffer.from(sound)).map((bytes) => Buffer.from(bytes).toString())];
    }),
  );
}
