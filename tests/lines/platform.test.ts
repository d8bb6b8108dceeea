import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as browser from '../../lines/platform.browser.ts';
import * as node from '../../lines/platform.node.ts';

const text = fc.string({ unit: 'binary' });
const encoded = text.map((some) => new TextEncoder().encode(`\ufeff${some}`));

test('browsers read bytes as Node does', () => {
  fc.assert(
    fc.property(fc.oneof(fc.uint8Array(), encoded), (bytes) => {
      const widened = node.latin1(bytes);
      expect(browser.strictUtf8(bytes)).toBe(node.strictUtf8(bytes));
      expect(browser.latin1(bytes)).toBe(widened);
      expect(browser.latin1AsUtf8(widened)).toBe(node.latin1AsUtf8(widened));
    }),
  );
});

test('browsers measure text as Node does', () => {
  fc.assert(fc.property(text, (some) => browser.utf8Length(some) === node.utf8Length(some)));
});
