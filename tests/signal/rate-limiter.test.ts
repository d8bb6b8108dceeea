import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RateLimiter } from '../../signal/rate-limiter.ts';

test('an act is allowed exactly when its key has room in the window, and the wait is exact', () => {
  const steps = fc.array(fc.tuple(fc.nat(40), fc.constantFrom('a', 'b', 'c')), { size: 'large' });
  const property = fc.property(steps, (acts) => {
    let now = 0;
    const limiter = new RateLimiter(3, 100, () => now);
    const allowed = [];
    for (const [pause, key] of acts) {
      now += pause;
      const recent = allowed.filter((act) => act.key === key && act.at > now - 100);
      expect(limiter.take(key)).toBe(recent.length < 3 ? 0 : recent[0].at + 100 - now);
      if (recent.length < 3) allowed.push({ key, at: now });
    }
  });
  fc.assert(property, { seed: 1, numRuns: 20 });
});

test('quiet keys are forgotten', () => {
  let now = 0;
  const limiter = new RateLimiter(1, 100, () => now);
  for (; now < 5000; now++) limiter.take(`key ${now}`);
  expect(limiter.acts.size).toBe(100);
});
