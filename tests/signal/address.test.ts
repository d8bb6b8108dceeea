import { expect, test } from 'vitest';
import { clientAddress } from '../../signal/address.ts';

const from = (remoteAddress: string | undefined, forwarded?: string) => ({
  socket: { remoteAddress },
  headers: { 'x-forwarded-for': forwarded },
});

test.each([
  ['192.0.2.7', '192.0.2.7'],
  ['::ffff:192.0.2.7', '192.0.2.7'],
  ['::FFFF:c000:0207', '192.0.2.7'],
  ['2001:db8:1:2:aaaa::1', '2001:db8:1:2::/64'],
  ['2001:0DB8:0001:0002:0:0:0:ffff', '2001:db8:1:2::/64'],
  ['2001:db8::1', '2001:db8:0:0::/64'],
  ['fe80::1%eth0', 'fe80:0:0:0::/64'],
  ['::', '0:0:0:0::/64'],
  [undefined, 'unknown'],
])('%s counts as %s', (address, expected) => {
  expect(clientAddress(from(address), false)).toBe(expected);
});

test('a forwarded address counts only behind a trusted proxy', () => {
  expect(clientAddress(from('127.0.0.1', '192.0.2.7'), false)).toBe('127.0.0.1');
  expect(clientAddress(from('127.0.0.1', '192.0.2.7'), true)).toBe('192.0.2.7');
});

test.each([
  ['198.51.100.1, 192.0.2.7', '192.0.2.7'],
  ['192.0.2.7:4711', '192.0.2.7'],
  ['[2001:db8::1]:4711', '2001:db8:0:0::/64'],
  ['192.0.2.7, nonsense', '127.0.0.1'],
  [undefined, '127.0.0.1'],
])('forwarded for %s counts as %s', (header, expected) => {
  expect(clientAddress(from('127.0.0.1', header), true)).toBe(expected);
});
