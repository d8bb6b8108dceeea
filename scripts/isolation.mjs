// Runs a command in a private network, where WebRTC works and nothing can leave the machine.
import { spawnSync } from 'node:child_process';
import { aptInstall, findProgram } from './setup.mjs';

// Chromium makes no connection with loopback alone, so give it an address and a route to nowhere.
const NETWORK = `
  PATH="$PATH:/usr/sbin:/sbin"
  ip link set lo up
  ip link add inside type veth peer name nowhere
  ip address add 10.213.0.1/24 dev inside
  ip link set inside up
  ip link set nowhere up
  ip route add default dev inside
  exec "$@"`;

/** The words to put before a command. None, with a warning, where no namespace can be made. */
export function isolation() {
  if (process.platform === 'linux') {
    if (!findProgram('ip')) aptInstall(['iproute2']);
    const prefix = ['unshare', process.getuid() === 0 ? '-n' : '-rn', 'sh', '-ec', NETWORK, 'isolated'];
    if (spawnSync(prefix[0], [...prefix.slice(1), 'true']).status === 0) return prefix;
  }
  console.warn("No private network namespace can be made here, so peers will use this machine's interfaces.");
  return [];
}
