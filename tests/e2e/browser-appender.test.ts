import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { launchChromium } from '../support/chromium.ts';
import { readJson, sessionAt, startSession } from '../support/peertail.ts';
import { freePort, onCleanup, ROOT } from '../support/processes.ts';

/** Opens a page of another origin than the signal server's, which runs `script`. */
async function pageRunning(script) {
  const server = createServer((request, response) => {
    const isLibrary = request.url === '/peertail.js';
    response.setHeader('content-type', isLibrary ? 'text/javascript' : 'text/html');
    response.end(
      isLibrary
        ? readFileSync(join(ROOT, 'dist/browser.js'))
        : `<script type="module">import { connect } from '/peertail.js'; ${script}</script>`,
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onCleanup(() => server.close());
  const page = await (await launchChromium()).newPage();
  const shown = [];
  page.on('console', (message) => shown.push(message.text()));
  await page.goto(`http://127.0.0.1:${server.address().port}/`);
  return { page, shown };
}

test('a page forwards its console and its uncaught errors', async () => {
  const session = await startSession();
  const reader = readJson(session);
  const { page, shown } = await pageRunning(`
    const joining = connect('${session.appenderUrl}', { name: 'shop', redact: true });
    console.log('%cearly %s', 'color: red', 'bird', 1n);
    window.connection = await joining;
    const cart = { items: 2, password: 'x' };
    cart.self = cart;
    console.warn('cart', cart);
    console.assert(true, 'holds');
    console.assert(false, document.body);
    addEventListener('error', () => Promise.reject(new RangeError('later')));
    setTimeout(() => { throw new TypeError('boom'); });`);
  await reader.waitFor(/later/);
  await page.evaluate('connection.close().then(() => console.log("private"))');
  await reader.exited;
  expect(reader.entries).toMatchObject([
    { source: 'shop', stream: 'console', level: 'info', message: 'early bird 1' },
    { level: 'warn', message: 'cart', fields: { items: 2, password: '[redacted]', self: '[Circular]' } },
    { level: 'error', message: 'Assertion failed: <body></body>' },
    {
      level: 'error',
      stream: 'uncaught',
      message: expect.stringMatching(/^Uncaught TypeError: boom\n +at /),
    },
    { level: 'error', message: expect.stringMatching(/^Uncaught \(in promise\) RangeError: later/) },
  ]);
  expect(shown.join()).toMatch(/early.*cart.*private/);
});

test('a failed connection rejects, and leaves the console as it was', async () => {
  const { appenderUrl } = sessionAt(`http://127.0.0.1:${await freePort()}`);
  const { shown } = await pageRunning(`const before = console.log;
    connect('${appenderUrl}').catch((error) => console.log(console.log === before, error.message));`);
  await expect.poll(() => shown.join('\n')).toMatch(/^true Cannot reach the signal server/m);
});
