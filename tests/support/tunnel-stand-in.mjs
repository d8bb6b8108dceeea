// Stands in for a tunnel, on this machine alone: passes a port's connections on, and prints as cloudflared does.
// STAND_IN names a folder. It notes its process id there, and holds back while there is a file "hold".
import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createServer as createTlsServer } from 'node:tls';

const { STAND_IN, STAND_IN_PORT = 0, STAND_IN_CERT, STAND_IN_KEY } = process.env;
const target = new URL(process.argv.at(-1));
const log = (text) => console.error(`${new Date().toISOString().slice(0, 19)}Z INF ${text}`);

// cloudflared waits for its clients after SIGTERM.
process.on('SIGTERM', () => log('Initiating graceful shutdown due to signal terminated ...'));
process.stderr.on('error', () => {});
appendFileSync(
  join(STAND_IN, 'starts'),
  `${JSON.stringify({ pid: process.pid, args: process.argv.slice(2) })}\n`,
);
log('Requesting new quick Tunnel on trycloudflare.com...');

const pass = (client) => {
  if (existsSync(join(STAND_IN, 'hold'))) {
    appendFileSync(join(STAND_IN, 'refused'), '.');
    return client.on('error', () => {}).end('HTTP/1.1 530 \r\nconnection: close\r\n\r\n');
  }
  const ours = connect(Number(target.port), target.hostname);
  for (const [from, to] of [
    [client, ours],
    [ours, client],
  ])
    from.on('error', () => to.destroy()).pipe(to);
};
const server = STAND_IN_CERT
  ? createTlsServer({ cert: readFileSync(STAND_IN_CERT), key: readFileSync(STAND_IN_KEY) }, pass)
  : createServer(pass);
server.listen(Number(STAND_IN_PORT), '127.0.0.1', async () => {
  const lines = [
    'Your quick Tunnel has been created! Visit it at (it may take some time to be reachable):',
    `${STAND_IN_CERT ? 'https' : 'http'}://127.0.0.1:${server.address().port}`,
  ];
  const border = `+${'-'.repeat(lines[0].length + 4)}+`;
  for (const line of [border, ...lines.map((text) => `|  ${text.padEnd(lines[0].length)}  |`), border])
    log(line);
  log(`Settings: map[ha-connections:1 protocol:quic url:${target.origin}]`);
  await sleep(100);
  log('Registered tunnel connection connIndex=0 location=ams01 protocol=quic');
});
