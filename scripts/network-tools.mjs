// Installs the programs that the network tests and benchmarks run, and starts none of their services.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { aptInstall, findProgram } from './setup.mjs';

/** The Debian package of each program, or of each file that is named by its whole path. */
export const DELAY_TOOLS = {
  ip: 'iproute2',
  nsenter: 'util-linux',
  vde_switch: 'vde-switch',
  wirefilter: 'vde-wirefilter',
  nft: 'nftables',
  curl: 'curl',
};
export const NETWORK_TOOLS = {
  ...DELAY_TOOLS,
  turnserver: 'coturn',
  nginx: 'nginx',
  'firefox-esr': 'firefox-esr',
  openssl: 'openssl',
  ssh: 'openssh-client',
  sshd: 'openssh-server',
};
/** The service that each package would enable. */
const SERVICES = { coturn: 'coturn', nginx: 'nginx', 'openssh-server': 'ssh' };
// Debian asks this script before it starts the service of a new package.
const POLICY = '/usr/sbin/policy-rc.d';

/** Installs them where it can, and otherwise ends the process with the command to run. */
export function requireTools(tools) {
  process.env.PATH += ':/usr/sbin:/sbin';
  const isPresent = (file) => (isAbsolute(file) ? existsSync(file) : findProgram(file));
  const missing = () => Object.keys(tools).flatMap((file) => (isPresent(file) ? [] : tools[file]));
  if (missing().length > 0 && findProgram('apt-get')) installQuietly(missing());
  if (missing().length === 0) return;
  console.error(
    `Some programs are missing. On Debian, run "apt-get install ${missing().join(' ')}" as root.`,
  );
  process.exit(1);
}

function installQuietly(packages) {
  const ours =
    !existsSync(POLICY) && asRoot(`printf '#!/bin/sh\\nexit 101\\n' >${POLICY}; chmod +x ${POLICY}`);
  aptInstall(packages);
  for (const [name, service] of Object.entries(SERVICES))
    if (packages.includes(name)) asRoot(`systemctl disable --now ${service}`);
  if (ours) asRoot(`rm ${POLICY}`);
}

function asRoot(script) {
  const [command, ...args] = [...(process.getuid() === 0 ? [] : ['sudo', '-n']), 'sh', '-ec', script];
  return spawnSync(command, args).status === 0;
}
