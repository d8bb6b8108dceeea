// A small internet of network namespaces, joined to nothing else: hosts on a bridge, and NATs with a host behind.
// Free of vitest, so that benchmarks can use it too.
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { CLI, Running, tempDir, until } from '../support/processes.ts';

// A range kept for documentation, which coturn's config does not take for private.
const PUBLIC = '198.51.100';

export class Host {
  address = '';

  private constructor(readonly pid: number) {}

  /** With only loopback. It lasts until the cleanup, or until this process ends. */
  static async create() {
    const holder = new Running('unshare', ['-n', 'sh', '-ec', 'ip link set lo up; echo ready; exec cat']);
    await holder.waitFor(/ready/);
    return new Host(holder.child.pid as number);
  }

  /** The arguments of `nsenter` that run a command here. */
  get entry() {
    return ['-t', String(this.pid), '-n'];
  }

  async sh(script: string) {
    return (await promisify(execFile)('nsenter', [...this.entry, 'sh', '-ec', script])).stdout;
  }

  start(command: string, args: string[], env = {}) {
    return new Running('nsenter', [...this.entry, command, ...args], { env });
  }

  peertail(args: string[], env = {}) {
    return this.start(process.execPath, [CLI, ...args], { XDG_STATE_HOME: tempDir(), ...env });
  }

  listening(port: number) {
    return until(
      () => this.sh(`ss -Hltn sport = :${port}`),
      () => `a listener on port ${port}`,
    );
  }

  /** Drops the packets that an nftables expression matches, both ways, until the next call. */
  drop(match?: string) {
    const chain = (hook, device) =>
      `chain ${hook} { type filter hook ${hook} priority 0; ${device} != lo ${match} counter drop; };`;
    const table =
      match === undefined
        ? ''
        : `table inet faults { ${chain('input', 'iifname')} ${chain('output', 'oifname')} }`;
    return this.sh(`echo 'table inet faults; delete table inet faults; ${table}' | nft -f -`);
  }

  async dropped() {
    const counters = (await this.sh('nft list table inet faults')).matchAll(/packets (\d+)/g);
    return [...counters].reduce((sum, [, packets]) => sum + Number(packets), 0);
  }

  async setAddress(address: string, gateway?: string) {
    this.address = address;
    await this.sh(`
      ip address flush dev eth0
      ip address add ${address}/24 dev eth0
      ip link set eth0 up
      ip route replace default ${gateway ? `via ${gateway}` : 'dev eth0'}`);
  }
}

export class Internet {
  private hosts = 0;

  private constructor(private readonly core: Host) {}

  static async create() {
    const core = await Host.create();
    await core.sh('ip link add hub type bridge; ip link set hub up');
    return new Internet(core);
  }

  newAddress() {
    return `${PUBLIC}.${++this.hosts}`;
  }

  /** `delayMs` is added each way. */
  async host(delayMs = 0) {
    const address = this.newAddress();
    const port = `port${this.hosts}`;
    const host = await Host.create();
    await this.core.sh(
      `ip link add ${port} type veth peer name eth0 netns ${host.pid}; ip link set ${port} master hub up`,
    );
    await host.setAddress(address);
    if (delayMs > 0) await this.delay(port, delayMs);
    return host;
  }

  /** An ordinary NAT keeps a socket's port for every destination. A symmetric one picks a new one for each. */
  async behindNat(kind: 'ordinary' | 'symmetric') {
    const [router, host] = await Promise.all([this.host(), Host.create()]);
    const lan = `192.168.${router.address.split('.')[3]}`;
    await router.sh(`
      ip link add lan type veth peer name eth0 netns ${host.pid}
      ip address add ${lan}.1/24 dev lan
      ip link set lan up
      echo 1 >/proc/sys/net/ipv4/ip_forward
      echo 'table ip router {
        chain out { type nat hook postrouting priority 100; oifname eth0 masquerade ${kind === 'symmetric' ? 'fully-random' : ''}; }
        chain own { type filter hook input priority 0; iifname eth0 drop; }
        chain through { type filter hook forward priority 0; iifname eth0 ct state new drop; }
      }' | nft -f -`);
    await host.setAddress(`${lan}.2`, `${lan}.1`);
    return Object.assign(host, { router });
  }

  /** Not every kernel has netem, so the frames go through VDE's wirefilter between two taps. */
  private async delay(port: string, ms: number) {
    const { core } = this;
    const [near, far, bridge] = ['near', 'far', 'via'].map((name) => `${port}${name}`);
    const socket = join(tempDir(), 'switch');
    await core.sh(`
      ip link add ${bridge} type bridge
      ip tuntap add ${near} mode tap
      ip tuntap add ${far} mode tap
      ip link set ${bridge} up
      ip link set ${port} master ${bridge}
      ip link set ${near} master ${bridge} up
      ip link set ${far} master hub up`);
    const carrying = (tap) =>
      until(() => core.sh(`ip link show ${tap}`).then((text) => text.includes('LOWER_UP')));
    core.start('vde_switch', ['--hub', '--tap', near, '--sock', socket]);
    await carrying(near);
    core.start('wirefilter', ['-v', `${socket}:tap://${far}`, '-d', String(ms)]);
    await carrying(far);
  }
}
