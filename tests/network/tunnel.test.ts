// A real ssh -R, from behind one NAT to a reader behind another.
import '../support/setup.ts';
import { mkdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { numbered } from '../support/peertail.ts';
import { tempDir, until } from '../support/processes.ts';
import { Internet } from './internet.ts';
import { pathsOf, readOn } from './peers.ts';

test('50,000 lines cross ssh -R, which is started again when it dies and ends with us', async () => {
  const internet = await Internet.create();
  const [central, writing, reading] = await Promise.all([
    internet.host(),
    internet.behindNat('symmetric'),
    internet.behindNat('symmetric'),
  ]);
  const keys = tempDir();
  await central.sh(`for name in host user; do ssh-keygen -q -t ed25519 -N '' -f ${keys}/$name; done`);
  // sshd does not start without it.
  mkdirSync('/run/sshd', { recursive: true });
  const settings = [`AuthorizedKeysFile=${keys}/user.pub`, 'GatewayPorts=clientspecified', 'StrictModes=no'];
  const server = [...settings, 'PidFile=none', 'UsePAM=yes'].map((setting) => `-o${setting}`);
  central.start('/usr/sbin/sshd', ['-D', '-e', '-f', '/dev/null', '-h', `${keys}/host`, ...server]);
  await central.listening(22);

  const client = `-F /dev/null -i ${keys}/user -o StrictHostKeyChecking=no -o UserKnownHostsFile=${keys}/known`;
  const ssh = `ssh ${client} -N -o ExitOnForwardFailure=yes -R 0.0.0.0:8080:127.0.0.1:{port} ${central.address}`;
  const run = writing.peertail([
    ...['--tunnel-command', `echo $$ >${keys}/pid; exec ${ssh}`],
    ...['--tunnel-url', `http://${central.address}:8080`],
  ]);
  const [, link] = await run.waitFor(/Watch at (\S+)\n/);
  const reader = readOn(reading, { readerUrl: link });
  const lines = numbered(1, 50_000);
  run.write(lines.slice(0, 25_000));
  await reader.waitFor(/"line 25000"/);
  expect(pathsOf(reader)).toEqual(['relayed']);

  await writing.sh(`kill -9 $(cat ${keys}/pid)`);
  run.write(lines.slice(25_000));
  await run.waitFor(/The tunnel is back, at the same link/);
  await reader.waitFor(/"line 50000"/);
  expect(reader.messages).toEqual(lines);

  await run.kill('SIGKILL');
  await until(async () => (await central.sh('ss -Hltn sport = :8080')) === '');
});
