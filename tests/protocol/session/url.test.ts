import fc from 'fast-check';
import { expect, test } from 'vitest';
import { UsageError } from '../../../protocol/errors.ts';
import {
  connectionUrl,
  parseServerAddress,
  parseTicket,
  parseTicketFor,
  shareUrl,
  socketUrl,
} from '../../../protocol/session/url.ts';

const KEY = 'ab'.repeat(32);
const TOKEN = 'a2'.repeat(24);
const seeded = { seed: 2, numRuns: 500 };

const tickets = fc.record({
  role: fc.constantFrom('appender' as const, 'reader' as const),
  key: fc.stringMatching(/^[0-9a-f]{64}$/),
  token: fc.stringMatching(/^[a-z2-7]{48}$/),
  tls: fc.boolean(),
  host: fc
    .tuple(
      fc.oneof(fc.stringMatching(/^[a-w]{1,8}(\.[a-w]{2,8}){0,2}$/), fc.constantFrom('127.0.0.1', '[::1]')),
      fc.option(fc.integer({ min: 1024, max: 65535 })),
    )
    .map(([name, port]) => (port ? `${name}:${port}` : name)),
});

test('every form of a URL reads back as the ticket it was made from', () => {
  fc.assert(
    fc.property(tickets, (ticket) => {
      const url = connectionUrl(ticket);
      expect(parseTicket(url)).toEqual(ticket);
      expect(parseTicket(` ${url.replace('openpull', 'peertail')}\n`)).toEqual(ticket);
      expect(parseTicket(`${shareUrl(ticket)}&q=level%3Aerror`)).toEqual({ ...ticket, role: 'reader' });
      if (ticket.host.startsWith('[')) return;
      const { role, key, token, host, tls } = ticket;
      expect(
        parseTicket(`openpull://${role}:${key.toUpperCase()}@${token}.${host}/${tls ? '' : '?tls=0'}`),
      ).toEqual(ticket);
    }),
    seeded,
  );
});

test('a damaged URL is read or refused in one line that never holds the key', () => {
  fc.assert(
    fc.property(
      tickets,
      fc.boolean(),
      fc.nat(170),
      fc.nat(4),
      fc.string({ maxLength: 3 }),
      (ticket, asLink, at, cut, put) => {
        const url = asLink ? shareUrl(ticket) : connectionUrl(ticket);
        try {
          const parsed = parseTicket(url.slice(0, at) + put + url.slice(at + cut));
          expect(URL.canParse(socketUrl(parsed))).toBe(true);
        } catch (error) {
          if (!(error instanceof UsageError)) throw error;
          expect(error.message).toMatch(/^Malformed URL: .+\.$/);
          expect(error.message).not.toContain(ticket.key.slice(20, 40));
        }
      },
    ),
    { ...seeded, numRuns: 5000 },
  );
});

test.each([
  ['nonsense', /expected openpull/],
  [`ftp://reader:${KEY}@host/${TOKEN}`, /must start with/],
  [`openpull://writer:${KEY}@host/${TOKEN}`, /ROLE must be/],
  [`openpull://reader:abc@host/${TOKEN}`, /has 3 characters/],
  [`openpull://reader:${KEY}@host/`, /token is missing/],
  [`openpull://reader:${KEY}@host/short`, /48 characters/],
  [`openpull://reader:${KEY}@host/${TOKEN}?tls=no`, /tls=0/],
  [`https://host/s/${TOKEN}`, /lost its key/],
])('%s names its fault', (url, fault) => {
  expect(() => parseTicket(url)).toThrow(fault);
});

test('TLS is on unless the URL turns it off', () => {
  expect(socketUrl(parseTicket(`openpull://reader:${KEY}@localhost:1/${TOKEN}`))).toBe(
    `wss://localhost:1/${TOKEN}`,
  );
});

test('a URL of the other role, and a server address that is not one, are refused', () => {
  expect(() => parseTicketFor('appender', `https://host/s/${TOKEN}#${KEY}`)).toThrow(/cannot write/);
  expect(() => parseTicketFor('reader', `openpull://appender:${KEY}@host/${TOKEN}`)).toThrow(/cannot read/);
  expect(() => parseServerAddress('host:7717')).toThrow(/http:\/\/HOST/);
});
