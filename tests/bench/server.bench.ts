// One server: its memory with 10,000 proven sockets, and the proofs that it checks a second.
import { createPrivateKey, createPublicKey, type KeyObject, randomBytes, sign } from 'node:crypto';
import { WebSocket } from 'ws';
import { fingerprint } from '../../protocol/session/keys.ts';
import { proofText } from '../../protocol/session/proof.ts';
import { serve } from '../support/peertail.ts';
import { cleanUp, onCleanup } from '../support/processes.ts';

const SOCKETS = Number(process.argv[2] ?? 10_000);
const AT_ONCE = 50;
const PKCS8_PREFIX = Buffer.from('302e020100300506032b657004220420', 'hex');

// Node's own Ed25519, or the client would be the limit.
function newKey() {
  const secret = createPrivateKey({
    key: Buffer.concat([PKCS8_PREFIX, randomBytes(32)]),
    format: 'der',
    type: 'pkcs8',
  });
  return {
    secret,
    pubkey: Buffer.from(createPublicKey(secret).export({ format: 'jwk' }).x, 'base64url').toString('hex'),
  };
}

const signed = (text: string, { secret, pubkey }: { secret: KeyObject; pubkey: string }) => ({
  pubkey,
  sig: sign(null, Buffer.from(text), secret).toString('hex'),
});

const peers = Array.from({ length: SOCKETS / 2 }, () => {
  const keys = { appender: newKey(), reader: newKey() };
  const token = fingerprint(keys.appender.pubkey) + fingerprint(keys.reader.pubkey);
  return Object.entries(keys).map(([role, key]) => ({ token, role, key, identity: newKey() }));
}).flat();

const turn = ['--ice-server', 'turn:127.0.0.1', '--turn-secret', 'for-the-benchmark'];
const server = await serve(['--max-sockets-per-address', String(SOCKETS), '--expose-metrics', ...turn]);

async function metrics() {
  const lines = (await (await fetch(`${server.origin}/metrics`)).text()).split('\n');
  const value = (name: string) => Number(lines.find((line) => line.startsWith(`${name} `)).split(' ')[1]);
  return {
    sockets: value('peertail_sockets'),
    cpu: value('process_cpu_seconds_total'),
    mb: value('process_resident_memory_bytes') / 1e6,
  };
}

function join({ token, role, key, identity }) {
  const socket = new WebSocket(`ws://127.0.0.1:${server.port}/${token}`);
  onCleanup(() => socket.terminate());
  return new Promise((resolve, reject) => {
    socket.on('error', reject).on('message', (data) => {
      const message = JSON.parse(String(data));
      if (message.type === 'auth_challenge') {
        const text = proofText(token, role, message);
        const proof = { ...signed(text, key), identity: signed(text, identity) };
        socket.send(JSON.stringify({ type: 'auth', role, version: 'v2', peertail: 1, ...proof }));
      }
      if (message.type === 'auth_success') socket.send('{"type":"peer_discovery"}');
      if (message.type === 'peer_list') resolve(socket);
      if (message.type === 'error') reject(new Error(message.message));
    });
  });
}

try {
  const before = await metrics();
  const started = performance.now();
  const joinAll = async () => {
    while (peers.length > 0) await join(peers.pop());
  };
  await Promise.all(Array.from({ length: AT_ONCE }, joinAll));
  const seconds = (performance.now() - started) / 1000;
  const after = await metrics();
  if (after.sockets !== SOCKETS) throw new Error(`Only ${after.sockets} sockets are open.`);
  console.log(
    `${SOCKETS} proven sockets in ${SOCKETS / 2} sessions: ${after.mb.toFixed(0)} MB resident, ${before.mb.toFixed(0)} MB idle (aim: under 500)`,
  );
  console.log(`proofs a second, each a new socket and two signatures: ${Math.round(SOCKETS / seconds)}`);
  console.log(
    `proofs for each second of the server's CPU time: ${Math.round(SOCKETS / (after.cpu - before.cpu))}`,
  );
} finally {
  await cleanUp();
}
