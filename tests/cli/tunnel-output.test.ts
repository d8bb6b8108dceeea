import { expect, test } from 'vitest';
import { TunnelOutput } from '../../cli/tunnel/tunnel-output.ts';

const QUICK = 'https://four-words-like-these.trycloudflare.com';

function after(...lines: string[]) {
  const output = new TunnelOutput(4000);
  for (const line of lines) output.take(line, 0);
  return output;
}

test("cloudflared's address is not looked up before its name can exist", () => {
  const output = after(
    '2026-01-01T10:00:00Z INF Terms of Use (https://www.cloudflare.com/website-terms/), and more',
    `2026-01-01T10:00:00Z INF |  ${QUICK}      |`,
    '2026-01-01T10:00:00Z INF Settings: map[ha-connections:1 url:http://127.0.0.1:4000]',
  );
  expect([output.addresses(19_000), output.addresses(20_000)]).toEqual([[], [QUICK]]);
  output.take('2026-01-01T10:00:02Z INF Registered tunnel connection connIndex=0', 2000);
  expect([output.addresses(6000), output.addresses(7000)]).toEqual([[], [QUICK]]);
  expect(output.complaint).toBeUndefined();
});

test('the address in an error is not taken for the tunnel', () => {
  const line = 'failed to request quick Tunnel: Post "https://api.trycloudflare.com/tunnel": no such host';
  expect([after(line).addresses(60_000), after(line).complaint]).toEqual([[], line]);
});

test("another provider's address is tried at once, by https where there is a choice", () => {
  const output = after(
    'http://a.example.test',
    'Forwarding https://a.example.test/ -> http://localhost:4000',
  );
  expect(output.addresses(0)).toEqual(['https://a.example.test']);
  expect(after('Listening at http://b.example.test:81.').addresses(0)).toEqual(['http://b.example.test:81']);
});
